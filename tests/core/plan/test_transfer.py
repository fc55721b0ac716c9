"""A plan keeps its NPV on a shared graph, in the valley that is worked by hand in `browser.py`."""

import pytest
from browser import STEP_COST, open_valley, planned

from pipeplan.core.plan.transfer import transferred
from pipeplan.core.studies.side_by_side import side_by_side
from pipeplan.solver.steiner.checker import check

STAGES = {"budgets": [{"periods": [period], "limit": 500_000} for period in (1, 2)]}
FITTINGS = {"economics": {"cost_per_town": 1, "cost_per_tap": 1}}


@pytest.mark.parametrize("finer", [STAGES, FITTINGS, STAGES | FITTINGS])
def test_a_plan_fits_the_detail_that_another_scenario_needs(finer):
    alone = open_valley().case()
    shared, _ = side_by_side([alone, open_valley(**finer).case()])
    plan = planned(alone, {"02": 1, "03": 2}).plan
    assert not check(shared.instance, plan).valid
    verdict = check(shared.instance, transferred(plan, alone, shared))
    assert verdict.violations == ()
    assert verdict.profit == pytest.approx(3e6 + 4.5e6 - 2 * STEP_COST)


def test_on_its_own_graph_a_plan_stays_as_it_is():
    case = open_valley(**FITTINGS).case()
    plan = planned(case, {"02": 1, "03": 2}).plan
    assert transferred(plan, case, case) == plan
