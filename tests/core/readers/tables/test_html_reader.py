"""Tables in web pages."""

import pytest
from layers import problems_of
from workbooks import loaded

from pipeplan.core.readers.tables.html_reader import html_sheets

TOWNS = "<table><tr><th>id<th>lon<th>lat<th>demand<tr><td>007<td>1<td>2<td>{}</table>"


def test_merged_cells_and_raised_marks():
    page = (
        "<table><tr><th rowspan=2>state<th colspan=2>Position<th rowspan=2>demand"
        "<tr><th>lon<th>lat<tr><td rowspan=2>SP<td>1<td>2<td>30<sup>1</sup><tr><td>3<td>4<td>50"
    )
    assert loaded(page, "t.xls", where={"state": "SP"}).towns["demand"].tolist() == [30, 50]


@pytest.mark.parametrize(
    "page",
    [
        f"<table><tr><td colspan=3>Title<tr><td>{TOWNS}<tr><td>Office<td>2026<td>Page 1</table>",
        f"<table><tr><td>Menu<td><table><tr><td><div>{TOWNS}</div></table></table>",
        TOWNS.format("<table><tr><td>{}</table>"),
        TOWNS.format("{}<script>a = 1</script><!-- 2 -->"),
        f"<html><body>Title</body></html>{TOWNS}",
        f'<?xml version="1.0" encoding="latin-1"?><html><form>{TOWNS.upper()}</form></html>',
    ],
    ids=["footer", "twice nested", "table in a cell", "script", "after the end", "XHTML"],
)
def test_the_table_is_found_whatever_lays_it_out(page):
    assert loaded(page.format(30), "t.xls").towns["demand"].to_dict() == {"007": 30}


def test_no_entity_brings_in_another_file(tmp_path):
    (private := tmp_path / "private.txt").write_text("secret")
    page = f'<!DOCTYPE html [<!ENTITY e SYSTEM "{private.as_uri()}">]>{TOWNS.format("&e;")}'
    assert html_sheets("t.xls", page)[0].rows[2] == ["007", "1", "2", "&e;"]


def test_rows_past_what_the_parser_can_follow_are_not_lost_in_silence():
    page = TOWNS.format("30<tr><td>8<td>3<td>4<td>" + "<div>" * 3000 + "50")
    assert "damaged" in problems_of(loaded, page, "t.xls")[0]


def test_merged_cells_are_counted_before_they_are_filled():
    page = "<table>" + "<tr><td rowspan=999 colspan=999>a" * 51
    assert "limit of 50,000,000 cells" in problems_of(loaded, page, "t.xls")[0]
