"""Files and runs that were made in one language, and are read in another."""

import io

import openpyxl
import pytest
from browser import open_valley

from pipeplan.core.base.language import LANGUAGES, speaking, tr
from pipeplan.core.plan.display import translated
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import links_table
from pipeplan.core.report.workbook import LINKS_SHEET
from pipeplan.core.studies.budget_curve.study import BudgetCurve
from pipeplan.core.studies.demand import Demand
from pipeplan.core.studies.own_plan import languages, valuing
from pipeplan.core.studies.own_plan.plan_columns import columns_of, open_plan
from pipeplan.core.studies.rule_costs.study import RuleCosts
from pipeplan.core.studies.split import Split
from pipeplan.core.studies.study import Solved
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status, StopReason

SLOW = b"from,to,year\nAsh,Birch,2030\nBirch,Cedar,2031\n"


@pytest.mark.parametrize("written", LANGUAGES)
def test_a_workbook_in_any_language_is_read_in_every_other(written):
    fittings = {"cost_per_town": 1000, "cost_per_tap": 500}
    with speaking(written):
        own = valuing.own_plan(open_valley(economics=fittings).case(), "a.csv", SLOW)
        table = translated(links_table(own.outcome).assign(**{"pipe size": ""}))
        book = openpyxl.Workbook()
        for sheet in (book.active, book.create_sheet(tr(LINKS_SHEET))):
            for row in [table.columns, *table.to_numpy()]:
                sheet.append(list(row))
    book.save(buffer := io.BytesIO())
    columns = columns_of(open_plan("a.xlsx", buffer.getvalue()), with_sizes=True)
    assert set(columns) == {"id", "name", "kind", "from", "to", "year", "period", "size"}
    for code in LANGUAGES:
        with speaking(code):
            case = open_valley(economics=fittings).case()
            again = valuing.own_plan(case, "a.xlsx", buffer.getvalue())
        assert (again.outcome.plan, len(again.notes)) == (own.outcome.plan, 1)  # on the sheet


@pytest.mark.parametrize("code", LANGUAGES)
def test_names_that_we_made_up_are_known_in_every_language(code):
    with speaking(code):
        route = f"{tr('Junction {number}', number=3)} \N{EN DASH} {tr('Tap on {line}', line='T')}"
        stage = tr("{route}, stage {number} of {count}", route=route, number=1, count=2)
        waypoint = tr("km {km:,.1f} of {route}", km=1234.5, route=route)
    assert languages.in_english(languages.without_stage(stage)) == "Junction 3 \N{EN DASH} Tap on T"
    assert languages.is_waypoint(waypoint)


def test_those_names_are_messages_that_the_catalogues_have():
    for message in (*languages.PLACES, *languages.STAGES, languages.ADDED, languages.WAYPOINT):
        assert message not in languages.translations(message)[1:]


@pytest.mark.parametrize(
    ("study", "name"),
    [
        (Split(), "Geteilte Budgets"),
        (Demand(), "Niedriger Bedarf (\N{MINUS SIGN}20 %)"),
        (BudgetCurve(factors=[1, 1.125]), "112,5 % des Budgets"),
        (RuleCosts(), "Ausschluss von Birch"),
    ],
)
def test_variants_are_stored_in_english_and_answered_in_the_language_in_use(study, name):
    case = open_valley(town_edits={"02": {"excluded": True}}).case()
    with speaking("pt-BR"):
        cases = study.cases(case)
    assert [each.scenario for each in cases] == [each.scenario for each in study.cases(case)]
    nothing = Result(Status.UNKNOWN, StopReason.CANCELLED, "", 0.0)
    solved = Solved(case.scenario, [Outcome(each, nothing) for each in cases], None, Settings(), {})
    with speaking("de"):
        assert solved.named(study)[1].case.scenario.name == name
        assert study.answer(solved).section().question != study.question
