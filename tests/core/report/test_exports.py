"""The files of a result."""

import csv
import io
import re

import pandas as pd
import pytest
from browser import TOWNS, open_valley, planned

from pipeplan.core import api
from pipeplan.core.base.errors import InputError
from pipeplan.core.report.exports import map_html
from pipeplan.core.report.handover import PLAIN
from pipeplan.solver.result import Result
from pipeplan.solver.status import Status, StopReason

NO_PLAN = Result(Status.UNKNOWN, StopReason.TIME_LIMIT, "cbc", 1.0, bound=1.0)


@pytest.fixture
def outcome():
    return planned(open_valley().case(), {"02": 1, "03": 1})


def test_csv_has_the_mark_and_line_ends_that_excel_expects():
    table = pd.DataFrame({"name": ["Timbó, SC"], "year": pd.array([None], "Int64"), "km": [1.5]})
    assert PLAIN.csv(table) == b'\xef\xbb\xbfname,year,km\r\n"Timb\xc3\xb3, SC",,1.5\r\n'


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1"])
def test_text_is_never_a_formula_but_negative_numbers_stay_numbers(text):
    content = PLAIN.csv(pd.DataFrame({text: [text], "cash": [-2.5]})).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(content))) == [[f"'{text}", "cash"], [f"'{text}", "-2.5"]]


def test_money_is_written_to_the_cent_with_no_exponent_or_minus_zero():
    content = PLAIN.csv(pd.DataFrame({"cash": [12_345_678_901.234, -1e-9]}))
    assert content.split()[1:] == [b"12345678901.23", b"0"]


def test_map_page_loads_no_script_and_shows_users_text_as_text():
    tag = "<img src=x>"
    scenario = open_valley(
        TOWNS.replace(b"Birch", tag.encode()), name=tag, economics={"currency": tag}
    )
    page = map_html(planned(scenario.case(), {"02": 1})).decode()
    assert tag not in page
    assert "<h2>&lt;img src=x&gt;</h2>" in page
    assert not re.search(r"<script[^>]*\ssrc=", page)


def test_a_result_with_no_plan_clears_the_tables_of_an_earlier_one(outcome, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    api.export(outcome.case, outcome.result, tmp_path)
    assert {"links.csv", "towns.csv", "periods.csv", "map.html"} < {
        p.name for p in tmp_path.iterdir()
    }
    api.export(outcome.case, NO_PLAN, tmp_path)
    left = {p.name for p in tmp_path.iterdir()}
    assert left == {"result.json", "instance.json", "findings.csv", "made_from.txt", "notes.txt"}


@pytest.mark.parametrize("with_plan", [True, False])
def test_results_never_replace_or_remove_the_towns_layer(outcome, tmp_path, with_plan):
    (tmp_path / "towns.csv").write_bytes(TOWNS)
    (tmp_path / "result.json").write_text("{}")
    with pytest.raises(InputError, match="Choose another folder"):
        api.export(outcome.case, outcome.result if with_plan else NO_PLAN, tmp_path)
    assert (tmp_path / "towns.csv").read_bytes() == TOWNS


@pytest.mark.parametrize("table", ["towns", "links", "periods", "budgets", "cash_flow"])
def test_an_earlier_result_is_not_mistaken_for_a_layer_of_the_same_name(table, tmp_path):
    scenario = open_valley()
    scenario.upload("towns", f"{table}.csv", TOWNS)
    for towns in ({"02": 1}, {}):
        api.export(scenario.case(), planned(scenario.case(), towns).result, tmp_path)
    assert len((tmp_path / "links.csv").read_bytes().splitlines()) == 1


def test_a_folder_that_cannot_be_made_is_bad_input(outcome, tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="cannot be written"):
        api.export(outcome.case, outcome.result, tmp_path / "taken")


def test_findings_are_written_with_a_row_and_a_position_for_each_place(tmp_path):
    towns = TOWNS + b"05,=Elm,10.1,0.001,7,no\n06,Fir,10.2,0.002,7,no\n"
    api.export(open_valley(towns).case(), NO_PLAN, tmp_path)
    table = pd.read_csv(tmp_path / "findings.csv", keep_default_na=False)
    assert table.iloc[:2, :5].to_numpy().tolist() == [
        ["warning", "Out of reach", 2, "'=Elm", "the nearest line is 111 m away"],
        ["warning", "Out of reach", 2, "Fir", "the nearest line is 221 m away"],
    ]
    assert table["latitude (degrees)"][:2].astype(float).tolist() == [0.001, 0.002]
    assert table["finding"][0].startswith("No route leads from the supply to 2 towns")


def test_a_town_outside_the_study_area_is_still_in_the_table(tmp_path):
    scenario = open_valley()
    scenario.upload(
        "study_area", "area.csv", b'wkt\n"POLYGON ((9 -1, 10.25 -1, 10.25 1, 9 1, 9 -1))"'
    )
    outcome = planned(scenario.case(), {"02": 1})
    api.export(outcome.case, outcome.result, tmp_path)
    towns = pd.read_csv(tmp_path / "towns.csv").set_index("name")
    assert towns["status"]["Dale"] == "outside the study area"
    assert towns["demand (people)"].sum() == 17_100
