"""Every study, in the order in which the report prints them."""

from typing import Any

from pipeplan.core.studies.budget_curve.study import BudgetCurve
from pipeplan.core.studies.demand import Demand
from pipeplan.core.studies.no_limits import NoLimits
from pipeplan.core.studies.own_plan.study import OwnPlanStudy
from pipeplan.core.studies.rule_costs.study import RuleCosts
from pipeplan.core.studies.side_by_side import SideBySide
from pipeplan.core.studies.split import Split
from pipeplan.core.studies.stress.study import Stress
from pipeplan.core.studies.study import Study
from pipeplan.core.studies.why_not.study import WhyNot

STUDIES: list[type[Study[Any]]] = [
    BudgetCurve,
    Split,
    Demand,
    SideBySide,
    WhyNot,
    NoLimits,
    RuleCosts,
    Stress,
    OwnPlanStudy,
]
