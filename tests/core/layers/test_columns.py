"""Which column is taken for what: cut names, near matches, and columns of another kind."""

from dataclasses import replace

import pytest
from layers import TRUNK, as_geojson, case_from, feature, line, problems_of, town
from workbooks import finding, loaded, question_of

from pipeplan.core.layers.columns import column_for
from pipeplan.core.layers.load_columns import load_column
from pipeplan.core.readers.tables.csv_reader import read_csv
from pipeplan.core.scenario.layers import DemandTable, Pipelines, Towns
from pipeplan.core.scenario.transport import Links

TOWNS, LINES = Towns(file="t"), Pipelines(file="t")


def table_with(columns, name_length=None):
    """Return two rows. A column is given as its name, or as its name and one cell for both."""
    cells = dict(each if isinstance(each, tuple) else (each, "7") for each in columns)
    rows = [f"{k},{k}," + ",".join(cells.values()) for k in (1, 2)]
    table = read_csv("t.csv", "\n".join([",".join(["aa", "bb", *cells]), *rows]), 1)
    return replace(table, name_length=name_length, notes=[])


def warnings_of(table):
    return "\n".join(note.text for note in table.notes if note.warning)


@pytest.mark.parametrize("name_length", [10, None, 31], ids=["shapefile", "converted", "MapInfo"])
@pytest.mark.parametrize(
    ("spec", "key", "header"),
    [
        (LINES, "cost_per_km", "cost_per_km"),
        (TOWNS, "required_by", "REQUIRED_BY_YEAR"),
        (TOWNS, "margin_per_demand", "margin_per_demand"),
        (TOWNS, "demand_growth", "demand_growth"),
        (TOWNS, "cost_per_town", "cost_per_town"),
        (TOWNS, "cost_per_demand", "Cost per demand"),
        (TOWNS, "served", "already_served"),
        (TOWNS, "demand", "inhabitants"),
        (TOWNS, "demand", "annual_demand"),
        (TOWNS, "demand", "einwohnerzahl"),
        (LINES, "to_id", "destination"),
    ],
)
def test_a_header_cut_to_ten_letters_is_guessed(spec, key, header, name_length):
    table = table_with([(header[:10], "1")], name_length)
    assert column_for(table, spec, key) == header[:10]
    assert not warnings_of(table)


def test_a_cut_peak_is_guessed():
    assert load_column(table_with(["peak_deman"], 10), TOWNS, "peak", "gas") == "peak_deman"


@pytest.mark.parametrize(
    ("spec", "key", "columns", "taken"),
    [
        (TOWNS, "demand", ["demand_gro", "population"], "population"),
        (TOWNS, "demand", ["demand_gro", "demand_g_1", "pop"], "pop"),
        (DemandTable(file="t"), "demand", ["demand_gro", "demand_pat", "pop"], "pop"),
        (TOWNS, "demand", ["demand_pattern", "base_demand"], "base_demand"),
        (TOWNS, "demand", ["pop_density", "pop_2021"], "pop_2021"),
        (TOWNS, "demand", ["demand_cur", "population"], "demand_cur"),
        (TOWNS, "cost_per_town", ["cost_per_k", "cost_per_d"], ""),
        (LINES, "cost_per_km", ["cost_per_t"], ""),
    ],
)
def test_a_column_is_not_taken_for_another(spec, key, columns, taken):
    assert column_for(table_with(columns, 10), spec, key) == taken


@pytest.mark.parametrize(
    ("spec", "key", "columns", "taken"),
    [
        (TOWNS, "cost_per_demand", ["cost_per_d", "cost_per_1"], "cost_per_d"),
        (TOWNS, "cost_per_demand", ["cost_per_d", "cost_pe_1"], "cost_per_d"),
        (TOWNS, "demand", ["population", "populati_1"], "population"),
        (LINES, "cost_per_km", ["cost_per_1"], ""),
        (TOWNS, "cost_per_town", ["connection"], "connection"),
        (Links(file="t"), "unit_cost", ["unit_cost_"], ""),
        (Links(file="t"), "opening_cost", ["opening_co"], ""),
    ],
)
def test_a_cut_name_that_leaves_a_doubt_gets_a_warning(spec, key, columns, taken):
    table = table_with(columns, 10)
    assert column_for(table, spec, key) == taken
    assert f'"{columns[-1]}"' in warnings_of(table)


def test_a_whole_word_is_not_taken_as_cut_where_names_may_be_long():
    assert column_for(table_with(["connection"]), TOWNS, "cost_per_town") == ""


@pytest.mark.parametrize(
    ("name", "cut"), [("Households 2030", "HOUSEHOLDS"), ("população_2021", "populaçã")]
)
def test_a_scenario_may_name_a_cut_column_in_full(name, cut):
    table = table_with([cut], 10)
    assert column_for(table, Towns(file="t", demand=name), "demand") == cut
    assert "cut short" in table.notes[0].text


def test_a_full_name_does_not_choose_between_numbered_columns():
    table, spec = (
        table_with(["population", "populati_1"], 10),
        Towns(file="t", demand="population_2020"),
    )
    assert "population, populati_1" in problems_of(column_for, table, spec, "demand")[0]


@pytest.mark.parametrize(
    ("spec", "key", "header", "cell"),
    [
        *(
            (LINES, "cost_per_km", header, "5")
            for header in ("cost_km", "Cost per km (R$)", "costperkm", "cots_per_km", "EUR/m")
        ),
        (LINES, "status", "stauts", "existing"),
        (LINES, "status", "phase", "planned"),
        (TOWNS, "required_by", "deadline", "2031"),
        (TOWNS, "required_by", "required", "yes"),
        (TOWNS, "required_by", "requierd_by", "2031"),
        (TOWNS, "take_up", "TakeUp", "0.5"),
        (TOWNS, "take_up", "uptake %", "50"),
        (TOWNS, "served", "is_served", "t"),
        (TOWNS, "excluded", "exluded", "yes"),
        (TOWNS, "demand_growth", "growth", "0.02"),
        (TOWNS, "margin_per_demand", "Margin (EUR)", "3"),
        (TOWNS, "cost_per_town", "cost_town", "3"),
    ],
)
def test_a_near_header_is_pointed_out_until_the_scenario_decides(spec, key, header, cell):
    table = table_with([(header, cell)])
    assert column_for(table, spec, key) == ""
    assert f'{key} = "{header}"' in warnings_of(table)
    table = table_with([(header, cell)])
    column_for(table, spec.model_copy(update={key: ""}), key)
    assert not table.notes


def test_an_ordinary_attribute_table_gets_no_warning():
    columns = {
        "state": "SP",
        "county": "Lee",
        "area_km2": 5,
        "reserved": "no",
        "server": "db",
        "included": "yes",
        "year": 2021,
        "pop_growth": 2,
        "density": 9,
        "elevation": 80,
        "created_by": "Ann",
        "Shape_Leng": 4,
        "postcode": 123,
        "required_permit": "A",
    }
    pipe = line("", (0, 0), (5, 0), state="SP", cost=9, diameter=8, Shape_Leng=5, start_year=1990)
    case = case_from([town("A", 5, 0, **columns)], [TRUNK, pipe])
    assert not [each.text for each in case.findings if each.warning and each.is_of_a_file]


def test_words_are_not_guessed_as_the_demand():
    layers = loaded("lon,lat,demand_level,pop\n1,2,high,30\n3,4,low,40\n")
    assert layers.towns["demand"].tolist() == [30, 40]
    assert finding(layers, 'not numbers: "demand_level"')
    assert question_of(loaded, "lon,lat,demand\n1,2,high\n3,4,low\n")[0] == ("towns", "demand")


def test_a_header_that_only_describes_the_demand_is_passed_over_with_a_note():
    layers = loaded("lon,lat,demand_pattern,base_demand\n1,2,1,30\n")
    assert not finding(layers, 'names no amount: "demand_pattern"').warning


def test_one_slip_does_not_make_a_column_text():
    (problem,) = problems_of(loaded, "lon,lat,demand_m3,pop\n1,2,l0,30\n3,4,20,40\n")
    assert problem.startswith('t.csv, row 2, column "demand_m3"')


def test_a_likelier_demand_beside_the_population_is_pointed_out():
    layers = loaded("lon,lat,population,gas_demand\n1,2,30,500\n")
    assert finding(layers, 'If it is in "gas_demand"').warning


@pytest.mark.parametrize("axes", ["X_deg,Y_deg", "decimalLongitude,decimalLatitude", "gps_x,gps_y"])
def test_more_headers_of_coordinates(axes):
    assert loaded(f"{axes},pop\n30,2,9\n").towns[["lon", "lat"]].to_numpy().tolist() == [[30, 2]]


@pytest.mark.parametrize(
    ("numbers", "key", "codes"),
    [([4, 9], "ID", ["07", "08"]), (["way/4", "way/9"], "@id", ["way/4", "way/9"])],
)
def test_a_feature_s_own_id_gives_way_to_the_property(numbers, key, codes):
    features = [
        feature("Point", [1, 2], pop=5, **{key: code}) | {"id": number}
        for number, code in zip(numbers, codes, strict=True)
    ]
    assert list(loaded(as_geojson(features), "t.geojson").towns.index) == codes


def test_two_columns_of_ids_that_differ_are_asked_about():
    text = "id,ID,lon,lat,pop\n{},a,1,2,3\n2,b,4,5,6\n"
    assert list(loaded(text.format(1)).towns.index) == ["a", "b"]
    assert question_of(loaded, text.format(8)) == (("towns", "id"), ["id", "ID"])


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("lon,lat,pop,pop\n1,2,3,4\n", {}),
        ("lon,lat,n,n\n1,2,3,4\n", {"demand": "n"}),
        ("wkt,wkt,pop\nPOINT (1 2),POINT (3 4),5\n", {}),
    ],
)
def test_a_repeated_column_is_never_chosen_in_silence(text, keys):
    assert "Several columns" in problems_of(loaded, text, **keys)[0]
