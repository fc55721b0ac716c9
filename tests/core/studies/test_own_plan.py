"""The planner's own plan, in the valley of tests/support/browser.py."""

import io

import openpyxl
import pytest
from browser import POOLED_NPV, SPLIT_NPV, STEP_COST, TOWNS, YEARLY, open_valley, planned
from layers import TRUNK, case_from, line, town

from pipeplan.core.base.errors import InputError
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.tables import links_table
from pipeplan.core.report.handover import PLAIN
from pipeplan.core.studies.own_plan import valuing
from pipeplan.core.studies.own_plan.figures import overlay_map

# The candidate line is drawn from Dale, so L1 is Dale-Cedar, L2 Cedar-Birch and L3 Birch-Ash.
SLOW = "from,to,year\nAsh,Birch,2030\nBirch,Cedar,2031\n"
FITTINGS = {"cost_per_town": 1000, "cost_per_tap": 500}


def valued(text, towns=TOWNS, **changes):
    return valuing.own_plan(open_valley(towns, **changes).case(), "mine.csv", text.encode())


@pytest.mark.parametrize(
    "text",
    [
        SLOW,
        "id,year\nL3,2030\nl2,2031\nL1,\n",
        "id,period\nL3,1\nL2,2\n",
        "Origem;Destino;Ano\n01;02;2.030\n3;2;2031,0\n",
        "Our plan\n\nFrom,To,Year built\nsupply,BIRCH,2030\nTrunk2,x,\nBirch,cedar,2031\n",
        "from,to,year\nAsh,Cedar,2031\nAsh,Birch,2030\n",
    ],
)
def test_a_plan_has_one_value_however_it_is_written(text):
    own = valued(text)
    assert (own.npv, own.breaches) == (pytest.approx(SPLIT_NPV), ())


@pytest.mark.slow
def test_distance_from_ours_is_the_year_of_cedars_margin():
    case = open_valley().case()
    own, ours = valuing.own_plan(case, "a.csv", SLOW.encode()), planned(case, {"02": 1, "03": 1})
    assert valuing.in_a_sentence(own, ours) == (
        "Your plan has an NPV of R$ 5.27 M and keeps every rule. That is R$ 500,000 less than "
        "Pipeplan's plan, which earns R$ 5.77 M. No plan can earn more than that."
    )
    assert valuing.differences_table(own, ours).to_numpy().tolist() == [
        ["03", "Cedar", 5000, 2031, 2030]
    ]
    drawn = {trace.name for trace in overlay_map(own.outcome, ours, 900, 500).data}
    assert {"In both", "In both, in other years"} < drawn
    unproven = planned(case, {"02": 1, "03": 1}, room=100_000)
    assert "between R$ 500,000 and R$ 600,000 more" in valuing.in_a_sentence(own, unproven)


def test_a_plan_may_beat_one_that_is_not_proven_best():
    case = open_valley().case()
    own, ours = valuing.own_plan(case, "a.csv", SLOW.encode()), planned(case, {"02": 1}, room=4e6)
    assert valuing.beats(own, ours)
    # 5,273,610.18 against 1,886,805.09, under a bound of 5,886,805.09.
    assert "R$ 3.39 M more than Pipeplan's" in valuing.in_a_sentence(own, ours)
    assert "at most R$ 613,195 more than yours" in valuing.in_a_sentence(own, ours)


def test_every_broken_rule_is_named_and_the_plan_is_still_valued():
    own = valued(
        "from,to,year\nAsh,Birch,2030\nBirch,Cedar,2030\n",
        budgets=YEARLY,
        horizon={"km_per_period": 12},
        town_edits={"04": {"required_by": 2031}},
    )
    assert own.npv == pytest.approx(POOLED_NPV)
    assert own.breaches == (
        "It builds 22.3 km in 2030, which is 10.3 km over the limit of 12 km.",
        "It spends R$ 2.23 M in 2030, which is R$ 1.03 M over the budget of R$ 1.2 M.",
        "Dale must be connected by 2031, and is not.",
    )


def test_a_pipe_with_no_supply_is_paid_for_and_earns_only_once_it_is_reached():
    own = valued("id,year\nL2,2030\nL3,2031\n")
    assert own.npv == pytest.approx(2_700_000 + 4_500_000 - 2 * STEP_COST)
    assert own.breaches == (
        "Valley between Cedar and Birch (L2) is built in 2030, when no supply reaches it.",
    )
    assert "another network" in own.notes[0]


def test_supply_limits_and_targets_are_named():
    rules = {
        "supply_limits": [{"year": 2031, "demand": 6000}],
        "targets": [{"year": 2030, "towns": 2}],
    }
    assert sorted(valued(SLOW, **rules).breaches) == [
        "It falls 1 short of the target of 2 towns for 2030.",
        "It goes 2,000 over the supply limit of 6,000 people for 2031.",
    ]


def test_a_loop_is_named():
    towns = TOWNS + b"05,Elm,10.15,0.1,0,no\n"
    text = "from,to,year\nAsh,Birch,2030\nBirch,Cedar,2030\nBirch,Elm,2031\nElm,Cedar,2031\n"
    own = valued(text, towns, network={"generate_candidates": True}, budgets=[])
    assert [("Elm" in each, "closes a loop in 2031" in each) for each in own.breaches] == [(1, 1)]


def test_a_year_that_is_not_allowed_is_named_and_priced():
    text = "id,year\nL3,2030\nconnect:02,2030\n"
    own = valued(text, town_edits={"02": {"year": 2031}})
    assert own.npv == pytest.approx(3_000_000 - STEP_COST)
    assert "is built in 2030, but the scenario allows it only in 2031" in own.breaches[0]


def test_connections_and_taps_are_added_and_that_is_said():
    own = valued(SLOW, economics=FITTINGS)
    assert (own.npv, own.breaches) == (pytest.approx(SPLIT_NPV - 2500), ())
    assert "Connection of Birch, Connection of Cedar" in own.notes[0]
    assert "Tap at Ash" in own.notes[1]


def test_an_export_may_pass_a_town_by_and_its_fittings_follow_an_edited_pipe():
    case = open_valley(economics=FITTINGS).case()
    table = links_table(planned(case, {"03": 1}))
    own = valuing.own_plan(case, "links.csv", PLAIN.csv(table))
    assert (own.npv, own.notes) == (pytest.approx(5_000_000 - 2 * STEP_COST - 1500), ())
    table.loc["L2", "year"] = 2031
    own = valuing.own_plan(case, "links.csv", PLAIN.csv(table))
    assert (own.npv, own.breaches) == (pytest.approx(4_500_000 - 2 * STEP_COST - 1500), ())
    assert "the year was used" in own.notes[0]
    assert own.notes[1] == "Moved to suit the years of the pipes: Connection of Cedar."
    own = valuing.own_plan(case, "links.csv", PLAIN.csv(table.drop(["L2", "L3"])))
    assert (own.npv, own.breaches) == (0, ())
    assert "Left out" in own.notes[0]


def test_a_whole_route_stands_for_its_stages_and_stages_for_their_route():
    own = valued("from,to,year\nAsh,Birch,2030\n", horizon={"km_per_period": 6})
    assert own.outcome.plan.links == {"L3.1of2": 1, "L3.2of2": 1}
    assert "Cut into stages" in own.notes[0]
    assert valued("id,year\nL3.1of2,2031\nL3.2of2,2030\n").outcome.plan.links == {"L3": 2}
    part = valued("id,year\nL3.2of2,2030\n")
    assert (part.npv, "Only part" in part.notes[0]) == (0, True)


def test_ids_of_another_network_give_way_to_the_places_or_are_refused():
    own = valued("id,from,to,year\nL1,Ash,Birch,2030\nL77,Birch,Cedar,2031\n")
    assert own.npv == pytest.approx(SPLIT_NPV)
    assert "row 2, row 3" in own.notes[0]
    with pytest.raises(InputError, match='"L1" is another link: Valley'):
        valued("id,name,year\nL1,Ridge,2030\n")


def test_rows_of_locked_years_are_taken_as_built():
    built = built_until(planned(open_valley().case(), {"02": 1, "03": 2}), 2030)
    for text in (SLOW, "id,year\nL3,2030\nL2,2031\n"):
        own = valued(text, built=built)
        assert (own.npv, own.breaches) == (pytest.approx(4_500_000 - STEP_COST), ())
        assert own.notes == ("Passed over, as built in the locked years: row 2.",)


def test_with_no_existing_network_the_plan_starts_where_the_file_does():
    scenario = open_valley(TOWNS.replace(b"yes", b"no"), pipelines={"where": {"name": ["Valley"]}})
    own = valuing.own_plan(scenario.case(), "a.csv", b"from,to,year\nBirch,Cedar,2031\n")
    assert (own.npv, own.breaches) == (pytest.approx(7_500_000 - STEP_COST), ())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("from,to,year\nAsh,Brich,2030\n", 'row 2: "Brich" is not a place'),
        ("id,year\nL9,2030\n", 'row 2: This scenario has no link "L9"'),
        ("id,year\nL3,2035\n", '"2035" is outside the years of building. Use 2030 to 2031'),
        ("id,year\nL3,2030\nL2,soon\n", 'row 3, column "year": "soon" is not a year'),
        ("id,year\nL3,2030\nL3,2031\n", "row 3: Valley has another year in row 2"),
        ("id,km\nL3,11\n", "No column gives the year"),
        ("", "The file is empty"),
    ],
)
def test_faults_are_named_with_their_place(text, said):
    with pytest.raises(InputError, match=said):
        valued(text)


def test_namesakes_are_told_apart_by_their_routes_or_refused():
    towns = TOWNS.replace(b"Dale", b"Birch")
    assert valued("from,to,year\nAsh,Birch,2030\n", towns).outcome.plan.links == {"L3": 1}
    with pytest.raises(InputError, match=r'Several places are called "Birch".* 02, 04'):
        valued("from,to,year\nCedar,Birch,2030\n", towns)


def test_the_template_comes_back_filled_in_on_any_sheet_of_a_workbook():
    case = open_valley().case()
    table = valuing.template(case).assign(year=["", 2031, 2030])
    book = openpyxl.Workbook()
    book.active.append(["Notes", "by", "Ana"])
    sheet = book.create_sheet("Plano")
    for row in [map(str, table.columns), *table.to_numpy()]:
        sheet.append(list(row))
    book.save(buffer := io.BytesIO())
    assert valuing.own_plan(case, "a.xlsx", buffer.getvalue()).npv == pytest.approx(SPLIT_NPV)


def test_a_chain_starts_where_the_row_says_and_not_at_the_supply():
    own = valued("from,to,year\nBirch,Dale,2030\n")
    assert own.outcome.plan.links == {"L1": 1, "L2": 1}
    assert sum("no supply reaches it" in each for each in own.breaches) == 2


def test_a_chain_from_a_connected_town_lays_no_second_line_from_the_trunk():
    """By the short way, the trunk is nearer to End than Start is."""
    towns = [town("Start", 10, 9), town("Mid", 10, 0), town("End", 10, -9)]
    ways = [(0, 9), (10, 9)], [(10, 9), (10, 0), (10, -9)], [(0, -9), (10, -9)]
    case = case_from(towns, [TRUNK, *(line("candidate", *way) for way in ways)])
    own = valuing.own_plan(case, "a.csv", b"from,to,year\nsupply,Start,2030\nStart,End,2031\n")
    assert (own.npv, own.breaches) == (pytest.approx(1000 + 2 * 900 - 280), ())
