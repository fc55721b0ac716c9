"""Tables as spreadsheets and people write them."""

import pytest
from layers import problems_of
from workbooks import question_of

from pipeplan.core.base.files import uploaded
from pipeplan.core.layers.loading import load_layers
from pipeplan.core.readers.tables.csv_reader import read_csv

PLAIN = "id,name,lon,lat,demand\n007,Açu,-49.25,-25.5,1234.5\n"


def towns_in(content, **keys):
    files = uploaded({"t.csv": content.encode() if isinstance(content, str) else content})
    return load_layers({"towns": {"file": "t.csv"} | keys}, files).towns


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " | "),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace("-", "\N{MINUS SIGN}"),
        PLAIN.replace("1234.5", '"1,234.5"'),
        PLAIN.replace("1234.5", "1 234.5"),
        PLAIN.replace("1234.5", "1.2345E+03"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Our towns,,,,\n\n" + PLAIN + ",,,,\n",
        "Código;Nome;Longitude;Latitude;Demanda (m³)\n007;Açu;-49,25;-25,5;1.234,5\n",
    ],
)
@pytest.mark.slow
def test_the_ways_to_save_a_table_give_the_same_town(content):
    town = towns_in(content).loc["007"]
    assert town[["name", "lon", "lat", "demand"]].tolist() == ["Açu", -49.25, -25.5, 1234.5]


@pytest.mark.parametrize(
    "text",
    [
        "lon;lat;demand\n1,5;2,5;3,5\n4,5;5,5;6,5\n",
        "WKT;name;status\nLINESTRING (0 0, 1 1, 2 2, 3 3, 4 4);A;existing\n",
        "name\tstatus\tWKT\nA\texisting\tLINESTRING (0 0, 1 1, 2 2, 3 3, 4 4)\n",
        "id,tags,demand\n1,a;b;c;d;e,5\n2,a;b;c;d;e,6\n",
    ],
)
def test_the_separator_is_the_headers_and_not_the_commonest_mark(text):
    assert read_csv("t.csv", text).cells.shape == (text.count("\n") - 1, 3)


def test_a_line_of_many_vertices_fits_in_a_cell():
    wkt = f"LINESTRING ({', '.join(f'{k / 1e5} 0' for k in range(20_000))})"
    assert read_csv("p.csv", f'name,WKT\nA,"{wkt}"').cells["WKT"].tolist() == [wkt]


@pytest.mark.parametrize("last", ["Birch", '"Birch"'])
def test_an_unclosed_quote_does_not_swallow_the_next_town(last):
    (problem,) = problems_of(towns_in, f'lon,lat,demand,name\n1,2,3,"Ash\n4,5,6,{last}\n')
    assert problem.startswith("t.csv, row 2: A quotation mark is not closed")


def test_a_quoted_line_break_is_part_of_its_cell():
    towns = towns_in('lon,lat,demand,name\n1,2,3,"Ash\nVale"\n4,5,6,Birch\n')
    assert towns["name"].tolist() == ["Ash\nVale", "Birch"]


def test_a_dot_that_may_mark_thousands_is_asked_about():
    text = "lon,lat,demand\n1.5,2.5,12.345\n"
    assert "decimal mark or a thousands mark" in problems_of(towns_in, text)[0]
    assert towns_in(text, decimal=".")["demand"].tolist() == [12.345]


def test_decimal_commas_in_the_coordinates_make_a_dot_a_thousands_mark():
    assert towns_in("lon;lat;demand\n1,5;2,5;12.345\n")["demand"].tolist() == [12345]


def test_rows_are_numbered_as_in_a_spreadsheet():
    (problem,) = problems_of(towns_in, "Title\n\nlon,lat,demand\n1,2,3\n\n4,5,n/a\n")
    assert problem.startswith('t.csv, row 6, column "demand": "n/a" is not a number.')


def test_a_row_longer_than_the_header_is_refused():
    assert (
        "row 3: There are more cells" in problems_of(towns_in, "lon,lat,pop\n1,2,3\n1,2,3,4\n")[0]
    )


def test_a_repeated_header_that_nothing_uses_does_no_harm():
    assert towns_in("lon,lat,pop,Spare,Spare\n1,2,3,a,b\n")["demand"].tolist() == [3]


@pytest.mark.parametrize(
    ("title", "key", "cells"),
    [
        ("demand", "demand", "5,6"),
        ("cost_per_town", "cost_per_town", "5,6"),
        ("served", "served", "yes,no"),
        ("geom", "wkt", "POINT (1 2),POINT (3 4)"),
    ],
)
def test_a_repeated_header_that_would_be_guessed_is_asked_about(title, key, cells):
    text = f"lon,lat,pop,{title},{title}\n1,2,3,{cells}\n"
    choices = [f"{title} [column 4]", f"{title} [column 5]"]
    assert question_of(towns_in, text) == (("towns", key), choices)


def test_a_repeated_header_is_named_with_its_place():
    text = "lon,lat,q,q\n1,2,5,6\n"
    assert "Several columns have this name" in problems_of(towns_in, text, demand="q")[0]
    assert towns_in(text, demand="q [column 4]")["demand"].tolist() == [6]


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("header", ["lon,lat,demand", "E,N,Q"])
@pytest.mark.parametrize(
    "comments", ["# Towns\n#\n# By us\n# In 2026\n", "# by Ann, Bo, Cy\n#a;b;c;d\n\n# 1, 2\n"]
)
def test_comments_above_a_short_table_are_titles(comments, header, separator):
    cells = read_csv("t.csv", comments + f"{header}\n1,2,3\n".replace(",", separator)).cells
    assert cells.to_dict("index") == {6: dict(zip(header.split(","), "123", strict=True))}


@pytest.mark.parametrize("first", ["#1", "1"])
def test_a_header_or_an_id_may_begin_with_a_hash(first):
    cells = read_csv("t.csv", f"# Towns\n#,E,N\n{first},2,3\n4,5,6\n").cells
    assert cells.to_dict("list") == {"#": [first, "4"], "E": ["2", "5"], "N": ["3", "6"]}


def test_titles_may_outnumber_the_rows():
    assert len(towns_in("Towns\nBy us\nIn 2026\nDraft\nlon;lat;demand\n1;2;3\n")) == 1


@pytest.mark.parametrize(
    "text",
    [
        "lon\tlat\tpop\tmargin\n1\t2\t3\t\\N\n\\.\n",
        '"lon","lat","pop","margin"\n1,2,3,NULL\n',
        " lon | lat | pop | margin\n-----+-----+-----+-------\n   1 |   2 |   3 |\n(1 row)\n",
    ],
    ids=["COPY", "pgAdmin", "psql"],
)
def test_what_postgresql_writes(text):
    towns = towns_in(text)
    assert towns["demand"].tolist() == [3]
    assert towns["margin_per_demand"].isna().all()


def test_rows_with_shapes_and_no_header_all_count():
    text = "a\t5\tPOINT (1 2)\nb\t6\tPOINT (3 4)\n"
    assert towns_in(text, wkt="column 3", demand="column 2")["demand"].tolist() == [5, 6]


def test_a_fault_in_many_rows_is_listed_ten_times_and_then_counted():
    problems = problems_of(towns_in, "lon,lat,demand\n" + "1,2,-3\n" * 30)
    assert len(problems) == 11
    assert "rows 12, 13, 14, 15, 16 and 15 more" in problems[-1]
