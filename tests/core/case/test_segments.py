"""Segments and contracts, worked by hand: 2030 and 2031 undiscounted, valued to 2039."""

import io
import zipfile

import numpy as np
import pytest
from layers import as_csv, case_from, findings_of, problems_of, town
from small_cases import ROAD, changed, solved

from pipeplan.core.base.language import speaking
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.segment_assumptions import segment_assumptions
from pipeplan.core.plan.segment_tables import has_segments, segment_totals, segments_table
from pipeplan.core.plan.trucking import completed_result
from pipeplan.core.report.exports import DOCUMENTS, table_files
from pipeplan.core.report.handover import PLAIN
from pipeplan.core.report.printing import Printer
from pipeplan.core.report.segments_section import segment_sections
from pipeplan.core.studies.stress.futures import Future
from pipeplan.core.studies.stress.tornado import tornado
from pipeplan.core.studies.stress.trial import Trial
from pipeplan.core.workspace.editing.inputs import inputs_of
from pipeplan.core.workspace.storage.snapshot import case_in, snapshot_of
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.solve import Job, solve

HOMES = {"name": "Homes", "margin_per_demand": 2, "take_up": 0.5, "ramp_up_years": 2}
SIZED = {
    "sizing": {"by": "capacity", "peak_per_demand": 0.1},
    "pipe_sizes": [{"name": "S", "capacity": 1000, "cost_per_km": 10}],
}
HEAD = "id,segment,demand,from,to,margin,peak\n"
ROWS = """A,Homes,100,,,,
A,Anchor,300,2031,2033,0.5,70
A,anchor,200,2034,2035,,40
B,Homes,10,,,,
"""
KEYS = {"segment": "segment", "first_year": "from", "last_year": "to"}
KEYS |= {"margin_per_demand": "margin", "peak": "peak"}
ANCHOR = {"name": "Anchor", "cost_per_town": 25, "cost_per_demand": 0.1}


def in_columns(**tables):
    towns = [town("A", 10, 0, homes=100, mill=50), town("B", 20, 0, homes=10, mill="")]
    mill = {"name": "Mill", "column": "mill", "last_year": 2032, "cost_per_town": 30}
    segments = [HOMES | {"column": "homes", "cost_per_demand": 1}, mill]
    return case_from(towns, ROAD, **{"segments": segments} | tables)


def in_rows(rows=ROWS, keys=KEYS, head=HEAD, more=None, **tables):
    towns, files = [town("A", 10, 0), town("B", 20, 0)], {"d.csv": (head + rows).encode()}
    demand = {"file": "d.csv", "columns": "id", "town_columns": "id"} | keys
    tables = {"segments": [HOMES, ANCHOR], "demand": demand} | tables
    return case_from(towns, ROAD, files=files | (more or {}), **tables)


def revenue(case, name="A"):
    return case.instance.revenue[case.instance.node_index[name]].tolist()


def peak(case, name="A"):
    return case.instance.sizing.peak[case.instance.node_index[name]]


def test_columns_each_have_their_own_figures_and_a_contract_ends():
    case = in_columns()
    # Homes earn 100 a year, half of it in the first. The mill earns 50 until 2032.
    assert revenue(case) == pytest.approx([950 + 150, 850 + 100])
    assert case.money.connection_cost(case.network.towns).tolist() == [50 + 30, 5]
    outcome = solved(case)
    # B would earn 95, for 100 of pipe.
    assert outcome.result.profit == pytest.approx(1100 - 80 - 100)
    assert outcome.cash_flow["present value"].sum() == pytest.approx(920)
    assert outcome.towns["demand_connected"].tolist() == [100, 0]
    assert '"mill" is empty in 1 row' in findings_of(case)


def test_rows_are_contracts_and_a_renewal_counts_once():
    case = in_rows(**SIZED)
    # The anchor earns 3 x 150 at its own margin, and then 2 x 200 at the scenario's.
    assert revenue(case) == pytest.approx([950 + 850, 850 + 850])
    towns = case.network.towns
    assert towns["demand"].tolist() == [400, 10]
    assert case.money.demand_connected(towns).tolist() == [350, 5]
    assert case.money.most_sold(towns).tolist() == [350, 5]
    assert case.money.connection_cost(towns).tolist() == pytest.approx([25 + 30, 0])
    assert peak(case) == pytest.approx(5 + 70)


def test_volume_and_margin_are_reported_by_segment_and_year():
    outcome = solved(in_rows())
    table = segments_table(outcome).set_axis(["year", "segment", "volume", "margin"], axis=1)
    anchor, homes = (table[table["segment"] == name] for name in ("Anchor", "Homes"))
    assert anchor["volume"].tolist() == [0, 300, 300, 300, 200, 200, 0, 0, 0, 0]
    assert anchor["margin"].tolist() == [0, 150, 150, 150, 200, 200, 0, 0, 0, 0]
    assert homes["volume"].tolist() == [25, *[50] * 9]
    assert segment_totals(outcome).to_numpy().tolist() == [
        ["Homes", 1, 50, 950],
        ["Anchor", 1, 300, 850],
    ]
    appraisal = Appraisal(outcome)
    assert b"2031,Anchor,300" in table_files(appraisal)["report_segments_by_year.csv"]
    assert b"Volume by segment" in DOCUMENTS["report.html"](appraisal, PLAIN)
    book = zipfile.ZipFile(io.BytesIO(DOCUMENTS["report.xlsx"](appraisal, PLAIN)))
    assert b"Segments by year" in book.read("xl/workbook.xml")


def test_segments_are_printed_in_one_unit_and_one_year_is_singular():
    rows = "A,Homes,100000,,,,\nA,Anchor,30000000,,,,\n"
    outcome = solved(in_rows(rows, segments=[HOMES | {"ramp_up_years": 1}, ANCHOR]))
    volumes = segment_sections(outcome)[1].table
    titles = Printer(outcome).printed(volumes).titles
    assert titles[1:] == ["Homes (million units)", "Anchor (million units)"]
    with speaking("pt-BR"):
        said = " ".join(text for _, text in segment_assumptions(outcome.case))
    assert ": 1 ano" in said
    assert "1 anos" not in said


def test_a_plan_that_connects_nothing_has_tables_of_zeros():
    outcome = solved(in_rows(economics={"cost_per_km": 1000}))
    assert segment_totals(outcome).to_numpy().tolist() == [["Homes", 0, 0, 0], ["Anchor", 0, 0, 0]]


def test_ramp_up_begins_with_the_contract_and_growth_with_the_plan():
    mill = {"name": "Mill", "first_year": 2032, "last_year": 2034, "ramp_up_years": 2}
    case = in_rows("A,Mill,100,,,,\n", segments=[mill | {"demand_growth": 0.1}])
    assert revenue(case) == pytest.approx([121 / 2 + 133.1 + 146.41] * 2)


def test_a_peak_falls_back_on_its_share_of_the_towns():
    towns = [town("A", 10, 0, homes=75, mill=25, peak=40)]
    mill = {"name": "Mill", "column": "mill"}
    for own, expected in (({}, 40), ({"peak_per_demand": 2}, 30 + 50)):
        segments = [{"name": "Homes", "column": "homes"}, mill | own]
        assert peak(case_from(towns, ROAD, segments=segments, **SIZED)) == expected


@pytest.mark.parametrize(
    ("last", "tables"),
    [
        (2029, {}),
        (2030, {"economics": {"commissioning_lag_years": 1}}),
        (2030, {"town_edits": {"A": {"year": 2031}}}),
        (2030, {"built": {"until": 2030}}),
    ],
)
def test_a_contract_that_is_over_too_soon_needs_no_capacity(last, tables):
    case = in_rows(f"A,Homes,100,,,,\nA,Anchor,300,,{last},,70\n", **SIZED, **tables)
    assert peak(case) == pytest.approx(5)
    assert "needs no capacity: 1 town (A)" in findings_of(case)


def test_a_demand_table_may_hold_just_the_peak():
    case = in_rows("A,100,7\nB,10,\n", {"peak": "kw"}, "id,demand,kw\n", segments=[], **SIZED)
    assert (peak(case), peak(case, "B"), has_segments(case)) == (7, 1, False)


def test_the_factor_an_edit_and_the_least_demand_take_the_segments_along():
    doubled = in_rows(economics={"demand_factor": 2}, **SIZED)
    assert (revenue(doubled)[0], peak(doubled)) == pytest.approx((3600, 150))
    halved = in_rows(town_edits={"A": {"demand": 200}}, **SIZED)
    assert (revenue(halved)[0], peak(halved)) == pytest.approx((900, 2.5 + 70))
    assert "peak is still that of the layer" in findings_of(halved)
    from_nothing = in_rows("A,Homes,100,,,,\n", town_edits={"B": {"demand": 30}})
    assert revenue(from_nothing, "B") == [300, 270]
    assert segment_totals(solved(from_nothing))["segment"].tolist() == ["Homes", "(no segment)"]
    assert list(in_columns(towns={"min_demand": 150}).network.towns.index) == ["A"]


def test_a_future_is_the_scenario_with_that_demand():
    case = in_rows(**SIZED)
    trial = Trial(solved(in_rows()), case.scenario.stress, 1, Settings())
    future = trial.draws.exposure.instance_in(Future(2, 1, 1, np.ones(1), np.ones(2)))
    rebuilt = in_rows(economics={"demand_factor": 2}).instance
    assert future.revenue == pytest.approx(rebuilt.revenue)
    assert future.cost == pytest.approx(rebuilt.cost)


def test_a_locked_year_and_a_stored_run_keep_the_segments():
    case = in_rows()
    stored = case_in(snapshot_of(case), inputs_of(case))
    outcome = solved(case)
    assert segments_table(solved(stored)).equals(segments_table(outcome))
    locked = changed(case, built=built_until(outcome, 2030))
    assert not segments_table(solved(locked))["volume"].any()


def test_names_that_do_not_meet_are_findings():
    said = findings_of(in_rows(segments=[HOMES, {"name": "Ankor"}]))
    assert (
        "no effect: Ankor. Correct their names, or remove them. The demand has: Homes, Anchor"
        in said
    )
    assert "get the usual figures: Anchor" in said
    composed = in_rows("A,Indu\u0301stria,1,,,,\n", segments=[{"name": "IND\u00daSTRIA"}])
    assert "usual figures" not in findings_of(composed)
    unread = in_rows(keys={"first_year": "from"})
    assert '"segment" as segment' in findings_of(unread)
    assert '"margin" is not used' in findings_of(unread)


def test_bad_rows_are_listed_with_their_places():
    blank, year, amount = problems_of(in_rows, "A,,1,,,,\nA,Homes,x,,,,\nB,Homes,1,2030.5,,,\n")
    assert blank.startswith('d.csv, row 2, column "segment": The cell is empty.')
    assert year.startswith('d.csv, row 4, column "from": "2030.5" is not a year.')
    assert amount.startswith('d.csv, row 3, column "demand"')
    (order,) = problems_of(in_rows, "A,Homes,1,2033,2031,,\n")
    assert order.startswith("d.csv, row 2: The last year, 2031, is before the first, 2033.")
    twice = "A,Anchor,10,,,1,\nA,ANCHOR,20,,,2,\n"
    (repeat,) = problems_of(in_rows, twice)
    assert "same segment and years: A (row 2), A (row 3)" in repeat
    assert revenue(in_rows(twice, KEYS | {"repeats": "sum"}))[0] == pytest.approx(500)


def test_bad_segments_are_listed_together():
    homes = {"name": "Homes", "column": "homes"}
    segments = [homes | {"first_year": 2033, "last_year": 2031}, {"name": "homes", "take_up": 60}]
    said = "\n".join(problems_of(in_columns, segments=[*segments, {"name": "M", "column": "mil"}]))
    for part in ("before the first", "listed twice", "this one has none", "take_up", 'mean "mill"'):
        assert part in said
    (shared,) = problems_of(in_columns, segments=[homes, homes | {"name": "Shops"}])
    assert 'Several segments name "homes"' in shared


@pytest.mark.parametrize("station_cost", [20, 5000])
def test_with_tax_trucks_and_a_priced_source_the_sums_and_the_stress_agree(station_cost):
    """The plan's NPV is linear in the demand, so the tornado must give the very change."""
    gate = as_csv([town("G", 0, 0, price=0.1, most=10_000)])
    terms = {"price_per_demand": "price", "capacity": "most", "enforce_capacity": True}
    tables = {
        "sources": {"file": "g.csv"} | terms,
        "trucks": {"station_cost": station_cost, "price_per_demand": 0.3},
        "stress": {"demand": [1, 2]},
    }
    case, doubled = (
        in_rows(
            more={"g.csv": gate},
            economics={"tax_rate": 0.3, "discount_rate": 0.1, "demand_factor": factor},
            **tables,
        )
        for factor in (1, 2)
    )
    outcome = Outcome(case, completed_result(case, solve(Job(case.instance, Settings(gap=0)))))
    assert outcome.towns["trucked"].any() == (station_cost == 20)
    assert outcome.cash_flow["present value"].sum() == pytest.approx(outcome.result.profit)
    assert segments_table(outcome)["margin"].sum() == pytest.approx(
        outcome.cash_flow["margin"].sum()
    )
    trial = Trial(outcome, case.scenario.stress, 1, Settings())
    future = trial.draws.exposure.instance_in(Future(2, 1, 1, np.ones(1), np.ones(2)))
    then = check(doubled.instance, outcome.plan).profit
    assert check(future, outcome.plan).profit == pytest.approx(then)
    assert dict(future.quotas[0].links) == pytest.approx(doubled.instance.quotas[0].links)
    gain = tornado(trial).set_index("name")["at_high"]["Demand everywhere"]
    assert gain == pytest.approx(then - outcome.result.profit)
