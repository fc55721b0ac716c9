"""Why, and why not, on the valley that is worked by hand in `browser.py`.

Elm lies one step west of the trunk, so it competes with the valley for the money of two steps.
"""

import json
import random
from dataclasses import replace

import pytest
from browser import POOLED_NPV, STEP_COST, TOWNS, YEARLY, open_valley, planned
from instances import exhaustive_optimum

from pipeplan.core import api
from pipeplan.core.figures.difference_map import branch_map, difference_map
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.why_not import forcing, standing
from pipeplan.core.studies.why_not.answer import WhyNotAnswer, at_most
from pipeplan.core.studies.why_not.forcing import Wish
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.checker import check

BIRCH, CEDAR, DALE, ELM = "02", "03", "04", "05"
AT_ONCE = {BIRCH: 1, CEDAR: 1}


def with_elm(people, **changes):
    towns = TOWNS + f"05,Elm,9.8,0,{people},no\n".encode()
    return open_valley(towns, network={"tie_in_km": 12, "detour": 1}, **changes).case()


def solved(case):
    return Outcome(case, api.solve(case, Settings(gap=0)))


def answer_to(case, town, by):
    question = Wish(town, by)
    return WhyNotAnswer(question, solved(case), *map(solved, forcing.cases_for(case, question)))


def test_a_town_that_pays_is_kept_out_by_the_budget_and_pushes_another_out():
    # Birch and Elm earn 3 M + 4 M, where Birch and Cedar earn 3 M + 5 M for as much pipe.
    answer = answer_to(with_elm(4000), ELM, 2)
    assert vars(answer.cost) == pytest.approx({"found": 1e6, "least": 1e6, "most": 1e6})
    assert answer.headline == "Connecting Elm by 2031 costs R$ 1 M of NPV."
    assert answer.reason == "It would pay, but there is not enough budget left."
    assert not answer.interval
    details = answer.details
    assert [each for each in details if each not in answer.folded] == ["What moves", "Break-even"]
    assert details["What moves"] == "It pushes out 1 town (Cedar)."
    assert "exact" in details["How sure"]
    assert details["Break-even"].startswith("A contribution of R$ 1 M paid in 2030 would")
    for words in (
        "it pays",
        "earn R$ 4 M and cost R$ 1.11 M",
        "budget of R$ 2.4 M",
        "173,610 left",
    ):
        assert words in details["In the way"]


def test_a_town_that_does_not_pay_breaks_even_at_a_contribution_in_its_own_year():
    # At 10 %, Dale is least bad in 2031: 1,113,194.91 / 1.1 less 10,000 x 5.759024 = 954,405.13.
    changes = {"economics": {"discount_rate": 0.1}, "budgets": []}
    answer = answer_to(open_valley(**changes).case(), DALE, 2)
    assert answer.cost.found == pytest.approx(954_405.13)
    assert "does not pay" in answer.details["In the way"]
    assert "No limit stands in the way" in answer.details["In the way"]
    assert (
        "R$ 1.05 M paid in 2031, which is R$ 954,405 in 2030 money" in answer.details["Break-even"]
    )
    granted = {DALE: {"grant": 954_405.13 * 1.1, "year": 2031}}
    with_grant = solved(open_valley(**changes, town_edits=granted).case())
    assert with_grant.result.profit == pytest.approx(answer.base.result.profit)


def test_sooner_costs_the_delay_of_another():
    # Elm first and Birch second earn 8 M + 2.7 M; the other way round, 3 M + 7.2 M.
    answer = answer_to(with_elm(8000, budgets=YEARLY), BIRCH, 1)
    assert answer.headline == "Connecting Birch by 2030 costs R$ 500,000 of NPV."
    assert answer.details["What moves"] == "It delays 1 town (Elm)."
    assert "earn R$ 300,000 more" in answer.details["In the way"]
    assert "the budget of R$ 1.2 M for 2030 has R$ 86,805 left" in answer.details["In the way"]


@pytest.mark.slow
def test_a_length_limit_or_a_supply_limit_is_named_when_it_is_the_obstacle():
    short = with_elm(4000, budgets=[], horizon={"km_per_period": [23, 0]})
    assert "length limit of 23 km in 2030" in answer_to(short, ELM, 2).details["In the way"]
    scarce = with_elm(4000, budgets=[], supply_limits=[{"year": 2031, "demand": 9000}])
    assert (
        "1,000 people left, and it needs 4,000" in answer_to(scarce, ELM, 2).details["In the way"]
    )


def test_an_impossible_wish_names_the_conflict():
    answer = answer_to(open_valley().case(), DALE, 2)  # three steps, with money for two
    assert answer.headline == "Connecting Dale by 2031 is impossible."
    assert "budget of R$ 2.4 M" in answer.details["The conflict"]


def test_lifting_an_exclusion_may_gain():
    answer = answer_to(open_valley(town_edits={CEDAR: {"excluded": True}}).case(), CEDAR, 2)
    assert "excludes it" in standing.standing(answer.asked_of, CEDAR)[0]
    assert answer.cost.found == pytest.approx(STEP_COST - 5e6)
    assert "earns R$ 3.89 M more" in answer.headline
    assert "lifted" in answer.details["In the way"]


def test_gaps_give_an_interval_that_never_goes_below_nothing():
    base, forced = forcing.cases_for(open_valley(budgets=[]).case(), question := Wish(DALE, 2))
    plan = planned(base, AT_ONCE, room=50_000)
    answer = WhyNotAnswer(question, plan, plan, planned(forced, AT_ONCE | {DALE: 1}, room=2e6))
    loss = STEP_COST - 100_000
    assert vars(answer.cost) == pytest.approx({"found": loss, "least": 0, "most": loss + 50_000})
    assert "between R$ 0 and R$ 1.07 M" in answer.details["How sure"]
    assert "R$ 1.07 M is proven to be enough" in answer.details["How sure"]
    assert "proven" not in answer.details["Break-even"]
    assert answer.headline == "Connecting Dale by 2031 costs at most R$ 1.07 M of NPV."
    assert answer.interval.endswith("In the best plans found so far, it costs R$ 1.01 M.")
    assert answer.reason == "By itself it does not pay."


def test_a_forced_plan_that_beats_the_plan_is_owned_up_to():
    base, forced = forcing.cases_for(open_valley().case(), question := Wish(CEDAR, 2))
    poor = planned(base, {BIRCH: 1}, room=5e6)
    answer = WhyNotAnswer(
        question, poor, planned(base, AT_ONCE, room=1), planned(forced, AT_ONCE, 1)
    )
    assert "earns R$ 3.89 M more" in answer.headline
    assert "not quite the best" in answer.details["How sure"]
    assert "not quite the best" in answer.reason
    assert "Break-even" not in answer.details


def test_a_gain_elsewhere_does_not_hide_what_the_town_loses():
    # The plan has Cedar a year late, for 500,000 less. The forced plan happens to mend that.
    base, forced = forcing.cases_for(open_valley(budgets=[]).case(), question := Wish(DALE, 2))
    late = planned(base, {BIRCH: 1, CEDAR: 2}, room=600_000)
    answer = WhyNotAnswer(question, late, late, planned(forced, AT_ONCE | {DALE: 1}))
    assert answer.cost.found == pytest.approx(STEP_COST - 100_000)
    assert "bettered the plan itself by R$ 500,000" in answer.details["How sure"]


def test_the_start_has_the_town_and_fits_the_limits():
    outcome, question = solved(with_elm(4000)), Wish(ELM, 2)
    forced = forcing.cases_for(outcome.case, question)[1]
    (start,) = forcing.starts_for(outcome, forced, question)
    assert check(forced.instance, start).violations == ()
    assert check(forced.instance, start).profit == pytest.approx(POOLED_NPV - 1e6)
    assert at_most(outcome, forced, question, [outcome.plan]) == ""
    cap = at_most(outcome, forced, question, [start])
    assert cap == "Connecting Elm by 2031 costs at most R$ 1 M of NPV."


def test_the_forced_solve_goes_further_than_the_plans_did_and_answers_once_it_is_near():
    case, asked = open_valley().case(), Settings(gap=0.05, time_limit_s=600)
    proven, near, far = (planned(case, AT_ONCE, POOLED_NPV * share) for share in (0, 1 / 99, 1))
    assert forcing.settings_for(proven, asked).gap == 0
    assert forcing.settings_for(near, asked).gap == pytest.approx(0.005)  # a tenth of 0.05
    assert forcing.settings_for(near, Settings(gap=0.5)).gap == pytest.approx(0.01)
    nothing = Outcome(case, replace(far.result, plan=None, profit=None))
    poor = [planned(case, {BIRCH: 1}, room) for room in (0, 1e6)]
    settled = [forcing.is_settled([proven, each]) for each in (far, nothing, *poor)]
    assert settled == [True, False, True, False]


def test_the_scenario_is_solved_further_only_if_that_could_narrow_its_gap():
    rough = planned(open_valley().case(), AT_ONCE, POOLED_NPV / 99).result  # 1 % after 1 s
    asked = [{"gap": 0.02}, {"time_limit_s": 1}, {}, {"time_limit_s": 1, "work_limit": 9}]
    kept = [forcing.is_thorough(rough, Settings(**each)) for each in asked]
    assert kept == [True, True, False, False]


@pytest.mark.parametrize("rooms", [(9000, 700_000), (700_000, 9000)])
def test_the_upper_end_rests_on_the_lower_of_the_scenarios_two_bounds(rooms):
    base, forced = forcing.cases_for(open_valley(budgets=[]).case(), question := Wish(DALE, 2))
    plans = (planned(base, AT_ONCE, room) for room in rooms)
    answer = WhyNotAnswer(question, *plans, planned(forced, AT_ONCE | {DALE: 1}))
    assert answer.cost.most == pytest.approx(STEP_COST - 100_000 + 9000)


def test_the_bound_of_a_plan_for_another_instance_is_not_used():
    base, forced = forcing.cases_for(open_valley(budgets=[]).case(), question := Wish(DALE, 2))
    plans = planned(open_valley().case(), AT_ONCE), planned(base, AT_ONCE, 9000)
    answer = WhyNotAnswer(question, *plans, planned(forced, AT_ONCE | {DALE: 1}))
    assert answer.cost.most == pytest.approx(STEP_COST - 100_000 + 9000)


@pytest.mark.parametrize("seed", range(6))
def test_the_range_holds_the_true_cost_however_early_the_solves_end(seed):
    rng = random.Random(seed)
    case = with_elm(rng.randint(100, 9000), budgets=rng.choice([[], YEARLY]))
    question = Wish(rng.choice([BIRCH, ELM]), rng.randint(1, 2))
    cases = forcing.cases_for(case, question)
    best, forced = (exhaustive_optimum(json.loads(write_instance(c.instance))) for c in cases)
    hasty = (
        Outcome(each, api.solve(each, Settings(engine="search", work_limit=steps)))
        for each, steps in zip([case, *cases], (1, 3, 8), strict=True)
    )
    cost = WhyNotAnswer(question, *hasty).cost
    assert cost.least - 0.01 <= best - forced <= cost.most + 0.01


def test_a_connected_town_is_set_against_the_pipe_that_serves_it():
    outcome = planned(open_valley().case(), AT_ONCE)
    assert " ".join(standing.standing(outcome, BIRCH)) == (
        "Birch is connected in 2030. In present value it earns R$ 3 M, against R$ 1.11 M for the "
        "11.1 km of pipe that it needs. The supply goes on from there to 1 more town: the whole "
        "branch earns R$ 8 M, against R$ 2.23 M. So the branch adds R$ 5.77 M to the NPV."
    )


def test_a_town_is_not_charged_for_pipe_that_goes_on_to_others():
    outcome = planned(open_valley(economics={"cost_per_town": 1000}).case(), AT_ONCE)
    assert standing.offshoot_of(outcome, BIRCH).gain == pytest.approx(3e6 - 1000)
    assert standing.offshoot_of(outcome, CEDAR).gain == pytest.approx(5e6 - 1000 - STEP_COST)


def test_only_years_that_could_change_something_are_offered():
    case = open_valley(TOWNS + b"05,Elm,9,0,1,no\n").case()
    outcome = planned(case, {BIRCH: 1, CEDAR: 2})
    offered = {town: list(forcing.deadlines(outcome, town)) for town in outcome.towns.index}
    assert offered == {"01": [], BIRCH: [], CEDAR: [1], DALE: [1, 2], ELM: []}
    assert "no route" in standing.standing(outcome, ELM)[0]


def test_the_maps_show_what_moves_and_let_it_be_clicked():
    answer = answer_to(with_elm(4000), ELM, 2)
    figure = difference_map(answer.without, answer.forced, (500, 400), ELM)
    keys = {t.marker.color: t.name for t in figure.data if t.legendrank == 1}
    dots = {keys.get(t.marker.color): t.customdata for t in figure.data if t.customdata}
    assert (dots["Added"], dots["Dropped"], dots["Unchanged"]) == ((ELM,), (CEDAR,), (BIRCH,))
    assert "Its branch" in [
        t.name for t in branch_map(answer.base, [CEDAR], (500, 400), CEDAR).data
    ]


@pytest.mark.parametrize(
    ("room", "said"),
    [
        (500_000, "costs between R$ 513,194 and R$ 1.02 M of NPV."),
        (9000, "costs R$ 1.01 M of NPV."),
    ],
)
def test_the_headline_is_the_range_while_that_is_wide(room, said):
    base, forced = forcing.cases_for(open_valley(budgets=[]).case(), question := Wish(DALE, 2))
    plan = planned(base, AT_ONCE)
    answer = WhyNotAnswer(question, plan, plan, planned(forced, AT_ONCE | {DALE: 1}, room))
    assert answer.headline == f"Connecting Dale by 2031 {said}"
