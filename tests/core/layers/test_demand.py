"""Demand from a second table."""

import pytest
from layers import problems_of
from workbooks import as_xls, finding, loaded, question_of

from pipeplan.core.base.files import uploaded
from pipeplan.core.base.findings import Item
from pipeplan.core.layers.demand import join_in_force
from pipeplan.core.layers.loading import load_layers
from pipeplan.core.readers.tables.csv_reader import read_csv
from pipeplan.core.scenario.layers import DemandTable

TOWNS = """code,name,state,lon,lat
1100015,São João,RO,1,5
1100023,Bom Jesus,RO,2,6
3500105,Bom Jesus,SP,3,7
3500204,Olho d'Água,SP,4,8
"""


def joined(content, towns=TOWNS, town_keys=None, **keys):
    content = content.encode() if isinstance(content, str) else content
    files = uploaded({"t.csv": towns.encode(), "d.xls": content})
    draft = {"towns": {"file": "t.csv"} | (town_keys or {}), "demand": {"file": "d.xls"} | keys}
    return load_layers(draft, files)


@pytest.mark.parametrize(
    ("text", "join"),
    [
        ("k,pop\n3500204,40\n1100015,10\n01100023,20\n3500105.0,30", (("k",), ("code",))),
        ("a,b,pop\n11,00015,10\n11,00023,20\n35,00105,30\n35,00204,40", (("a", "b"), ("code",))),
        ("b,a,pop\n15,11,10\n23,11,20\n105,35,30\n204,35,40", (("a", "b"), ("code",))),
        (
            "n,s,pop\nSAO JOAO,ro,10\nBOM JESUS,ro,20\nBOM JESUS,sp,30\nOLHO DAGUA,sp,40",
            (("n", "s"), ("name", "state")),
        ),
        (
            "n,pop\nSão João (RO),10\nBom Jesus (RO),20\nBom Jesus (SP),30\nOlho d'Água (SP),40",
            (("n",), ("name", "state")),
        ),
    ],
    ids=["code", "two parts", "lost zeros", "name and state", "name with state"],
)
def test_the_join_is_found_and_reported(text, join):
    layers = joined(text)
    assert layers.towns["demand"].tolist() == [10, 20, 30, 40]
    assert finding(layers, "which was found from the cells")
    tables = read_csv("t.csv", TOWNS), read_csv("d.csv", text)
    assert join_in_force(*tables, DemandTable(file="d.csv")) == join
    stated = joined(text, columns=list(join[0]), town_columns=list(join[1]))
    assert stated.towns["demand"].tolist() == [10, 20, 30, 40]


def test_a_census_workbook_needs_only_its_name():
    states = [["Estimates"], ["States", "POPULAÇÃO ESTIMADA"], ["Rondônia", 1815278]]
    towns = [
        ["Estimates"],
        ["COD. UF", "COD. MUNIC", "NOME DO MUNICÍPIO", "POPULAÇÃO ESTIMADA"],
        [11, "00015", "São João", 22516],
        [11, "00023", "Bom Jesus", "548.952(1)"],
        [35, "00105", "Bom Jesus", 870],
        [35, "00204", "Olho d'Água", 5067],
        ["(1) By order of a court."],
    ]
    layers = joined(as_xls({"States": states, "Towns": towns}))
    assert layers.towns["demand"].tolist() == [22516, 548952, 870, 5067]
    assert len(finding(layers, "footnote or thousands mark").items) == 1
    assert not [each for each in layers.findings if each.warning]


def test_what_does_not_match_is_listed_both_ways():
    layers = joined("code,pop\n1100015,10\n1100023,20\n3500105,30\n9900001,n/a\n")
    assert layers.towns["demand"].tolist() == [10, 20, 30, 0]
    rows, towns = finding(layers, "no town matches"), finding(layers, "demand of 0")
    assert [item.label for item in rows.items] == ["9900001 (row 5): n/a"]
    assert towns.items == (Item("Olho d'Água", 4, 8),)
    assert rows.warning
    assert towns.warning


def test_rows_of_towns_that_are_filtered_out_are_not_unmatched():
    text = "code,pop\n1100015,?\n1100023,20\n3500105,30\n3500204,40\n"
    layers = joined(text, town_keys={"where": {"state": "SP"}})
    assert layers.towns["demand"].tolist() == [30, 40]
    assert not [each for each in layers.findings if each.warning]


def test_repeated_rows_are_added_up_only_on_request():
    text = "code,pop,year\n1100015,10,2020\n1100015,5,2021\n1100023,20,2021\n"
    assert question_of(joined, text) == (("demand", "repeats"), ["sum"])
    assert joined(text, repeats="sum").towns["demand"].tolist() == [15, 20, 0, 0]
    assert joined(text, where={"year": 2021}).towns["demand"].tolist() == [5, 20, 0, 0]


def test_one_row_never_feeds_two_towns():
    keys = {"columns": "name", "town_columns": "name"}
    text = "name,pop\nBom Jesus,20\n"
    assert "does not tell these towns apart" in problems_of(joined, text, **keys)[0]
    layers = joined(text, town_keys={"where": {"state": "SP"}}, **keys)
    assert layers.towns["demand"].tolist() == [20, 0]
    assert finding(layers, "filtered out matches too").warning


def test_ids_that_differ_only_in_zeros_stay_apart():
    towns = "id,lon,lat\n007,1,1\n7,2,2\n"
    assert joined("id,pop\n7,20\n007,10\n", towns).towns["demand"].tolist() == [10, 20]


def test_joins_that_disagree_are_asked_about():
    text = "a,b,pop\n1100015,1100023,10\n1100023,1100015,20\n"
    assert question_of(joined, text) == (("demand", "columns"), ["a", "b"])
    assert joined(text, columns=["b"]).towns["demand"].tolist() == [20, 10, 0, 0]


def test_a_running_number_is_no_ground_for_a_join():
    towns = "id,lon,lat\n1,5,5\n2,6,6\n"
    assert question_of(joined, "rank,pop\n1,90\n2,10\n", towns)[0] == ("demand", "columns")


def test_towns_below_the_least_demand_are_listed_with_their_total():
    layers = loaded("name,lon,lat,pop\nA,1,2,30\nB,3,4,12\nC,5,6,100\n", min_demand=50)
    assert finding(layers, "a demand of 42 in all").items == (Item("A", 1, 2), Item("B", 3, 4))
