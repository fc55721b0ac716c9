"""Locked years, a very high IRR, confirmed figures and answers, in the valley of `browser.py`."""

import html
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import streamlit as st
from browser import STEP_KM, YEARLY, open_valley, planned

from pages import finished, labelled, opened, press, run, said, solved
from pipeplan.core.plan import summary
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.assumption_rows import EXAMPLE
from pipeplan.core.plan.locking import built_until
from pipeplan.core.studies.budget_curve.study import BudgetCurve
from pipeplan.core.studies.no_limits import NoLimits
from pipeplan.core.studies.rule_costs.study import RuleCosts
from pipeplan.core.studies.split import Split
from pipeplan.core.studies.stress.study import Stress
from pipeplan.core.studies.why_not.study import WhyNot
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.solver.settings import Settings


@pytest.fixture
def files(monkeypatch):
    """Catch what writes each download, by file name."""
    writers = {}

    def offer(_label, write, name, *_, **__):
        writers[name] = write

    monkeypatch.setattr(st, "download_button", offer)
    monkeypatch.setattr("pipeplan.pages.widgets.common.downloads.QUIET_S", 0)
    return writers


def printed(files):
    page = re.sub(r"<[^>]+>", " ", files["report.html"]().decode())
    return " ".join(html.unescape(page).split())


def test_the_figures_after_a_lock_are_explained_and_the_lock_is_no_change(files):
    scenario = solved(open_valley(budgets=YEARLY, horizon={"periods": 3}))
    app = opened("data", scenario)
    app.session_state.data_view = "Edit the map"
    assert "latest changes" not in said(press(run(app), "Lock as planned").caption)
    scenario.set(("economics", "margin_per_demand"), 101)
    assert "latest changes" in said(run(app).caption)
    sentence = (
        "remaining work alone: the locked years up to 2030 hold 11.1 km, R$ 1.11 M of investment "
        "and 1 town, so both together come to 22.3 km, R$ 2.23 M of investment and 2 towns."
    )
    solved(scenario)
    for page in ("plan", "report"):
        assert sentence in said(opened(page, scenario).info)
    assert sentence in printed(files)


def test_the_locked_length_includes_the_detour():
    """A straight step is 11.13 km, so with a detour of 1.5 it is 16.7 km."""
    scenario = open_valley(network={"generate_candidates": True, "detour": 1.5})
    scenario.set(("pipelines",), None)
    before = planned(scenario.case(), {"02": 1})
    assert not summary.locked_in_words(before)
    scenario.set(("built",), built_until(before, 2030))
    assert "hold 16.7 km" in summary.locked_in_words(planned(scenario.case(), {}))
    app = opened("data", scenario)
    app.session_state.data_view = "Edit the map"
    assert run(app).dataframe[0].value["length (km)"].tolist() == pytest.approx([1.5 * STEP_KM])


def test_an_irr_over_100_percent_is_capped_in_the_headline_alone():
    """Birch earns 900,000 a year: 213,195 is out in 2030, for an IRR of about 900 / 213.195."""
    outcome = planned(open_valley(economics={"margin_per_demand": 300}).case(), {"02": 1})
    appraisal = Appraisal(outcome)
    assert summary.headline(appraisal)["IRR"] == "over 100 %"
    assert "commissioning lag, the ramp-up" in summary.returns_in_words(appraisal)
    values = summary.summary_table(appraisal).set_index("figure")["value"]
    assert values["IRR"] == pytest.approx(422.15, abs=0.01)


def test_a_confirmed_figure_is_saved_and_has_no_flag_until_it_changes(files):
    scenario = solved(open_valley(economics={"discount_rate": 0.0763}))
    app = opened("report", scenario)
    labelled(app.checkbox, "Currency").uncheck()
    press(app, "These figures are mine")
    assert not app.warning
    assert f"7.63 % a year {EXAMPLE}" not in printed(files)
    assert f"Currency R$ {EXAMPLE}" in printed(files)
    sheet = openpyxl.load_workbook(io.BytesIO(files["report.xlsx"]()))["Assumptions"]
    assert {row[1]: row[4] for row in sheet.iter_rows(values_only=True)}["Discount rate"] is None
    assert OpenScenario.opened(scenario.stored.workspace, scenario.stored.id).attachment(
        "confirmed"
    )
    opened("plan", scenario)
    for name in ("report_csv.zip", "plan.zip"):
        table = zipfile.ZipFile(io.BytesIO(files[name]())).read("report_assumptions.csv").decode()
        assert "Money,Discount rate,7.63,% a year," in table.splitlines()
    assert "discount rate" in said(press(app, "Flag them again").warning)
    scenario.attach("confirmed", "figures.json", b'{"Discount rate": "8 % a year"}')
    assert "discount rate" in said(run(app).warning)


def test_the_report_has_the_answers_that_are_finished_and_up_to_date(files):
    scenario = solved(open_valley(budgets=YEARLY, town_edits={"04": {"excluded": True}}))
    app, settings = opened("report", scenario), Settings()
    assert "Questions and answers" not in printed(files)
    (plan,) = scenario.runs["plan"].outcomes
    scenario.ask(BudgetCurve(factors=[0.75, 1]), settings)
    scenario.ask(WhyNot(town="03", by=1, npv=plan.result.profit), settings, plan)
    scenario.ask(RuleCosts(), settings)
    scenario.ask(NoLimits(), settings, plan)
    scenario.ask(Split(), settings)
    scenario.ask(Stress(draws=2, seconds=5), settings)
    finished(scenario)
    opened("plan", scenario)
    assert b"The plan builds that very network" in files["no_limits_map.html"]()
    run(app)
    for words in (
        "Questions and answers",
        "25 % less budget (R$ 600,000)",
        "R$ 500,000 less",
        "Why not Cedar sooner? Connecting Cedar by 2030 is impossible.",
        "It costs nothing.",
        "The plan was tried in 2 futures",
        "With no limits at all, we would connect 2 towns with 22.3 km",
    ):
        assert words in printed(files)

    scenario.runs["rule costs"].state = "failed"
    scenario.runs["rule costs"].save()
    run(app)
    assert "What does each rule cost? It has not been worked out to the end." in printed(files)
    assert "It delays 1 town (Cedar)." in printed(files)
    assert "Split budgets 2030: R$ 1.2 M; 2031: R$ 1.2 M" in printed(files)
    assert '"Then" is the share of the futures' in printed(files)
    scenario.set(("stress", "demand"), [0.5, 1.5])
    assert "How bad can it get? The ranges have changed" in printed(files)
    assert "The plan was tried in" not in printed(files)
    states = run(app).table[0].value.set_index("Answer")["State"]
    assert states.value_counts().to_dict() == {
        "current": 5,
        "not run": 2,
        "outdated": 1,
        "not finished": 1,
    }
    scenario.set(("economics", "margin_per_demand"), 101)
    solved(scenario)
    run(app)
    assert "R$ 500,000 less" not in printed(files)
    assert "split the budget? The scenario has changed" in printed(files)


def test_every_file_says_what_it_was_made_from_and_when_it_is_out_of_date(files):
    scenario = solved(open_valley())
    opened("plan", scenario), opened("report", scenario)
    names = "plan.zip", "report_csv.zip", "report_geojson.zip", "report.gpkg", "report.xlsx"
    names += ("report.html", "map.html")

    def text(name):
        content = files[name]()
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            content = b"".join(map(archive.read, archive.namelist()))
        return content.decode(errors="replace").replace("_", " ").lower()

    for name in names:
        assert "towns.csv" in text(name)
        assert "the scenario has changed" not in text(name)
    scenario.set(("economics", "margin_per_demand"), 101)  # after the buttons were drawn
    assert all("the scenario has changed" in text(name) for name in names)
    assert pd.read_csv(io.BytesIO(files["towns.csv"]()))["out of date"].eq("yes").all()


def test_the_decimal_comma_holds_for_every_csv_and_in_a_new_tab(files):
    scenario = solved(open_valley())
    run(labelled(opened("report", scenario).checkbox, "Write CSV with semicolons").check())
    opened("data", scenario), opened("plan", scenario)
    everything = zipfile.ZipFile(io.BytesIO(files["plan.zip"]()))
    tables = [everything.read(name) for name in everything.namelist() if name.endswith(".csv")]
    for content in (*tables, files["findings.csv"](), files["towns.csv"]()):
        assert b";" in content.splitlines()[0]
    assert b";11,131949;" in everything.read("links.csv")
