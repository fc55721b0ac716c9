"""Every answer on the road of `sized_cases`, where Large costs 50 more than Small on each step."""

import random
import re
from threading import Event

import pytest
from layers import TRUNK, case_from, finding, line, problems_of, town
from sized_cases import SIZED, SIZES, best_sized, sized_road, water
from small_cases import ROAD, changed, edit, solved

from pipeplan.core.batch.pool import Here
from pipeplan.core.case import editing
from pipeplan.core.case.unserved import TOPIC
from pipeplan.core.plan import limit_use, wording
from pipeplan.core.plan.dominance import is_looser
from pipeplan.core.plan.transfer import transferred
from pipeplan.core.scenario.scenario_file import draft_of
from pipeplan.core.studies import comparison, demand
from pipeplan.core.studies.budget_curve.curve import Curve, curve_cases
from pipeplan.core.studies.input_differences import input_differences
from pipeplan.core.studies.no_limits import Unlimited, at_once
from pipeplan.core.studies.own_plan.valuing import own_plan, template
from pipeplan.core.studies.rule_costs.study import rule_costs_table
from pipeplan.core.studies.rule_costs.variants import rule_variants
from pipeplan.core.studies.side_by_side import side_by_side
from pipeplan.core.studies.split import budget_variants
from pipeplan.core.studies.stress import tables as stress_tables
from pipeplan.core.studies.stress import wording as stress_wording
from pipeplan.core.studies.stress.commitment import Commitment
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.tornado import tornado
from pipeplan.core.studies.stress.trial import Trial
from pipeplan.core.studies.why_not.answer import WhyNotAnswer
from pipeplan.core.studies.why_not.forcing import Wish, cases_for, starts_for
from pipeplan.core.studies.why_not.obstacles import obstacles
from pipeplan.core.studies.why_not.standing import standing
from pipeplan.solver.result import Result, Rule
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.solve import Job, solve

ONLY = {"shape": "ends", "demand": [1, 1], "town_demand": [1, 1]}
BOTH = {"Near": {"required_by": 2031}, "Far": {"required_by": 2031}}


def budget(limit):
    return [{"periods": [1, 2], "limit": limit}]


def test_a_split_budget_must_pay_for_the_trunk_at_its_final_size():
    """One budget earns 1,500 - 250. With 130 a year, only the Small road to Near pays."""
    one, split, _ = map(best_sized, budget_variants(sized_road(budgets=budget(260))))
    assert one.result.profit == pytest.approx(1250)
    # Large comes in stages of 75: one fits 2030, and 75 + 100 do not fit 2031.
    assert split.result.profit == pytest.approx(900)
    assert comparison.moves(one, split) == (
        "It pushes out 1 town. Of the pipe in both plans, it changes 10 km from Large to Small, "
        "which saves 50 at today's prices."
    )


def test_the_curve_steps_where_the_larger_trunk_can_be_paid():
    """At flat prices, 220 would buy both steps."""
    factors = [1, 1.2]
    outcomes = [best_sized(each) for each in curve_cases(sized_road(budgets=budget(220)), factors)]
    assert Curve.of(factors, outcomes).points["profit"].tolist() == pytest.approx([900, 1250])
    assert limit_use.binding(outcomes[0]) == [Rule("budget", 0)]
    assert limit_use.limits_table(outcomes[1])["used"].tolist() == ["250"]


def test_a_regional_budget_counts_the_sizes_too():
    towns = [town("Near", 10, 0, 130, region="N")]
    limits = [{"regions": ["N"], "periods": [1, 2], "limit": 160}]
    case = case_from(towns, ROAD, **SIZED, towns={"region": "region"}, regional_budgets=limits)
    assert limit_use.limits_table(best_sized(case))["used"].tolist() == ["150"]


def test_what_binds_may_be_the_largest_size():
    said = limit_use.binding_in_words(best_sized(sized_road(150, 60)))
    assert "Far would pay, but no size will do" in said
    assert "falls short by 10 units" in said


def test_more_demand_or_another_catalogue_is_not_looser_but_a_free_size_is():
    base = sized_road()
    dearer = [SIZES[0], SIZES[1] | {"cost_per_km": 16}]
    assert not is_looser(sized_road(200).instance, base.instance)
    assert not is_looser(sized_road(pipe_sizes=dearer).instance, base.instance)
    assert is_looser(base.instance, sized_road(pipe_sizes=dearer).instance)
    fixed = sized_road(route_edits=[edit(15, 0, size="Large")])
    assert is_looser(base.instance, fixed.instance)
    assert not is_looser(fixed.instance, base.instance)
    wide, narrow = (sized_road(**water(bar)).instance for bar in (30, 15))
    assert not is_looser(narrow, wide)


def test_a_flat_scenario_beside_a_sized_one_says_what_it_leaves_out():
    flat = case_from([town("Near", 10, 0), town("Far", 20, 0, 50)], ROAD, name="Flat")
    cases = side_by_side([flat, changed(flat, name="Sized", **SIZED)])
    said = comparison.difference_in_words(solved(cases[0]), best_sized(cases[1]))
    assert said.startswith('"Sized" earns 50 less than "Flat".')
    assert 'not priced alike: in "Flat"' in said
    rows = input_differences(cases).set_index("What differs")
    assert rows.loc["Pipes are sized by", "Sized"] == "stated capacity"


def test_the_inputs_that_differ_include_pressures_and_fixed_sizes():
    edits = [edit(5, 0, size="DN100")]
    cases = side_by_side([sized_road(**water(20)), sized_road(**water(25), route_edits=edits)])
    rows = input_differences(cases).to_numpy().tolist()
    assert rows[0] == ["Sizing: supply pressure", "20 bar", "25 bar"]
    assert rows[1][2].endswith("size DN100")


def test_a_plan_keeps_its_sizes_on_other_stages():
    whole = best_sized(sized_road())
    staged = sized_road(budgets=[{"periods": [2], "limit": 80}])
    plan = transferred(whole.plan, whole.case, staged)
    assert list(plan.sizes.values()) == ["Large", "Large", "Small", "Small"]
    assert check(staged.instance, plan).profit == pytest.approx(1250)


def test_with_no_limits_sizes_are_paid_at_the_prices_of_the_first_open_year():
    """In 2031 both towns earn 1,350, and the 250 of pipe cost a tenth more."""
    case = sized_road(economics={"cost_inflation": 0.1}, built={"until": 2030}, budgets=budget(120))
    answer = Unlimited(best_sized(case), best_sized(at_once(case)))
    assert answer.network.result.profit == pytest.approx(1350 - 275)
    assert "Not in the plan: 10 km of pipeline and 1 town (Far)" in answer.summary


def test_a_fixed_size_is_an_edit_with_a_price():
    case = sized_road()
    tables = editing.routes_changed(draft_of(case.scenario), case.network, {1: {"size": "Large"}})
    fixed = changed(case, **tables)
    draft = draft_of(fixed.scenario)
    (listed,) = editing.edits_in(draft, fixed)
    assert listed.change == "Size fixed to Large"
    assert editing.without(draft, [listed])["route_edits"] == []
    table = rule_costs_table([best_sized(each) for each in rule_variants(fixed)])
    assert table[["rule", "answer"]].to_numpy().tolist() == [
        ["Fixed size of route Road", "It costs 50."]
    ]


def test_why_not_names_the_trunk_that_would_have_to_grow():
    """Far earns 120, which pays for its own 100 but not for 50 more on the trunk."""
    plan = best_sized(sized_road(110, 12))
    base, forced = cases_for(plan.case, wish := Wish("Far", 2))
    answer = WhyNotAnswer(wish, plan, best_sized(base), best_sized(forced))
    assert answer.headline.endswith("costs 30 of NPV.")
    assert answer.reason == (
        "By itself it does not pay. Road (10 km) would have to grow from Small to Large, for 50 "
        "in present value."
    )
    assert "would earn 120 and cost 150" in answer.details["In the way"]
    assert "10 km from Small to Large, which costs 50" in answer.details["What moves"]
    (start,) = starts_for(plan, forced, wish)
    assert check(forced.instance, start).profit == pytest.approx(970)


def test_why_not_counts_the_growth_against_the_budget():
    plan = best_sized(sized_road(budgets=budget(220)))
    assert "has 120 left, and it needs 150" in obstacles(plan.case, plan.plan, "Far", 2).figures


def test_why_not_says_when_no_size_will_do():
    plan = best_sized(sized_road(150, 60))
    found = obstacles(plan.case, plan.plan, "Far", 2)
    assert "cannot carry it" in found.reason
    assert "10 units over its capacity of 200 units" in found.figures


def test_a_connected_town_is_charged_with_the_larger_trunk():
    said = standing(best_sized(sized_road()), "Far")
    assert said[-2:] == [
        "Larger pipes elsewhere, for its sake, cost 50.",
        "So it adds 350 to the NPV.",
    ]


def test_under_high_demand_the_base_plan_says_what_fails():
    base, _, high = map(best_sized, demand.demand_cases(sized_road(100, 5), 0.5))
    assert "30 units over its capacity of 120 units" in demand.if_built_anyway(base, high)


def stressed(case):
    trial = Trial(best_sized(case), case.scenario.stress, 2, Settings(gap=0, engine="cbc"))
    return Commitment(Risk.of(trial, dict(trial.solve((), Here(), Event()))))


def test_stress_keeps_the_sizes_and_says_where_they_fail():
    """Small carries Near's 100 and 50, but not 150, for which the best plan lays Large."""
    found = stressed(sized_road(100, 1, stress=ONLY | {"demand": [0.5, 1.5]}))
    draws = found.risk.draws.sort_values("demand")
    assert draws["holds"].tolist() == [True, False]
    assert draws["plan_profit"].tolist() == pytest.approx([400, 1400])
    assert draws["best_profit"].tolist() == pytest.approx([400, 1350])
    said = " ".join(stress_wording.sentences(found))
    assert "too small in 50 % of the futures" in said
    assert "at worst by 30 units" in said
    assert "about 20 % above the forecast" in said
    assert "the NPV is too high" in said
    assert "In the other futures its mean is 400." in said
    assert stress_tables.projects_table(found)["verdict"][0] == "safe to commit, but for its size"
    assert stress_tables.limits_table(found.risk).iloc[0].tolist()[1:] == [50, "30 units"]


def test_stress_scales_the_price_of_each_size():
    """The 250 of pipe become 125 or 500, which is 200 over the budget."""
    found = stressed(sized_road(budgets=budget(300), stress=ONLY | {"cost_per_km": [0.5, 2]}))
    assert sorted(found.risk.draws["plan_profit"]) == pytest.approx([1000, 1375])
    assert found.risk.limits["most"].tolist() == pytest.approx([200])
    assert tornado(found.risk.trial)["at_high"].tolist() == pytest.approx([-250])
    assert "carry the peak in all of these futures" in " ".join(stress_wording.sentences(found))


def valued(case, *rows):
    return own_plan(case, "mine.csv", "\n".join(["from,to,year,size", *rows]).encode())


def test_an_own_plan_keeps_its_sizes_and_gets_the_cheapest_for_the_rest():
    own = valued(sized_road(), "supply,Near,2030,", "Near,Far,2030,large")
    assert (own.npv, own.breaches) == (pytest.approx(1500 - 300), ())
    assert "Road: Large" in own.notes[-1]
    assert "size" in template(sized_road())


def test_an_own_plan_that_is_too_small_is_told_where():
    own = valued(sized_road(), "supply,Far,2030,Small")
    assert own.npv == pytest.approx(1300)
    assert own.breaches == (
        (
            "The peak of Near, Far puts 150 units on Road from Tap on Trunk to Near (Small), which "
            "is 30 units over its capacity of 120 units."
        ),
    )


def test_an_own_plan_with_odd_sizes_or_no_supply_is_still_answered():
    (problem,) = problems_of(valued, sized_road(), "supply,Near,2030,Huge")
    assert "row 2" in problem
    assert "Small, Large" in problem
    assert "no supply reaches it" in valued(sized_road(), "Near,Far,2030,").breaches[0]
    own = valued(sized_road(route_edits=[edit(5, 0, size="Large")]), "supply,Near,2030,Small")
    assert "fixes it to Large" in own.breaches[0]
    assert own.npv == pytest.approx(1000 - 150)


def test_a_required_town_without_pressure_is_named_before_solving():
    """20 km lose 18.13 of the 19 bar, which leaves 0.87."""
    case = sized_road(100, 100, **water(19), town_edits={"Far": {"required_by": 2031}})
    text = finding(case, TOPIC).text
    assert "No size can serve Far" in text
    assert "Far is at 0.8" in text
    short = re.search(r"([\d.]+) bar under the minimum of 2 bar", text)
    assert float(short[1]) == pytest.approx(1.13, abs=0.02)
    assert "on Road from Near to Far (DN100)" in text
    result = solve(Job(case.instance, Settings(engine="search", work_limit=1)))
    assert result.status is Status.INFEASIBLE
    assert wording.conflicts(case, result)[-1] in text


def test_a_town_with_another_way_that_will_do_is_not_named():
    tables = {
        "town_edits": {"Near": {"required_by": 2031}},
        "route_edits": [edit(5, 0, size="Small")],
    }
    assert "10 units over" in finding(sized_road(130, **tables), TOPIC).text
    bow = line("candidate", (0, 5), (8, 9), (10, 0))
    case = sized_road(130, lines=[TRUNK, ROAD[1], bow], **tables)
    assert TOPIC not in {each.topic for each in case.findings}


def test_required_towns_that_only_clash_together_are_named_after_solving():
    case = sized_road(150, 60, town_edits=BOTH)
    assert TOPIC not in {each.topic for each in case.findings}
    rules = tuple(Rule("node", case.instance.node_index[town]) for town in BOTH)
    proven = Result(Status.INFEASIBLE, StopReason.PROVED, "cbc", 0.0, conflicts=(rules,))
    unknown = Result(Status.UNKNOWN, StopReason.TIME_LIMIT, "cbc", 0.0)
    for result in (proven, unknown):
        said = wording.conflicts(case, result)[-1]
        assert "The peak of Near, Far puts 210 units on Road" in said
        assert "10 units over its capacity of 200 units" in said


@pytest.mark.parametrize("seed", range(8))
def test_a_town_is_named_exactly_when_no_plan_can_serve_it(seed):
    """Two ways lead to Far, one of them over Near, which may stand on a hill."""
    rng = random.Random(seed)
    towns = [town("Near", 10, 0, 1, height=rng.choice([0, 150])), town("Far", 20, 0, 100, height=0)]
    lines = [*ROAD, line("candidate", (0, 5), (10, rng.choice([5, 20])), (20, 0))]
    tables = water(rng.uniform(15, 32)) | {"horizon": {"periods": 1}}
    case = case_from(towns, lines, **tables, town_edits={"Far": {"required_by": 2030}})
    is_named = TOPIC in {each.topic for each in case.findings}
    assert is_named == (best_sized(case).result.plan is None)
