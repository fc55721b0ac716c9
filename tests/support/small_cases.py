"""Cases solved by exhaustive search.

With the figures of `layers.draft_of`, a town earns ten times its demand if connected in 2030 and
nine times in 2031, and a km costs 10.
"""

import json

from instances import valid_plans
from layers import TRUNK, at, case_from, line, town

from pipeplan.core.case.case import case_of
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.scenario_file import draft_of, read_draft, write_draft
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check

ROAD = [TRUNK, line("candidate", (0, 0), (20, 0), name="Road")]
YEARLY = [{"periods": [1], "limit": 60}, {"periods": [2], "limit": 60}]


def road(far=None, /, **tables):
    """Near earns 1,000 for 100 of pipe, and Far 50 for another 100."""
    return case_from([town("Near", 10, 0), town("Far", 20, 0, 5, **(far or {}))], ROAD, **tables)


def edit(east_km, north_km, **keys):
    return {"at": at(east_km, north_km)} | keys


def solved(case):
    """Return the best plan of all."""
    plans = valid_plans(json.loads(write_instance(case.instance)))
    if (found := max(plans, key=lambda each: each[0], default=None)) is None:
        return Outcome(case, Result(Status.INFEASIBLE, StopReason.PROVED, "cbc", 0.0))
    profit, plan = found[0], Plan(*found[1:])
    assert check(case.instance, plan).valid
    return Outcome(
        case, Result(Status.OPTIMAL, StopReason.PROVED, "cbc", 0.0, plan, profit, profit)
    )


def best(case):
    return solved(case).result.profit


def changed(case, **tables):
    """Rebuild a case by way of its file, with some tables replaced."""
    text = write_draft(draft_of(case.scenario) | tables)
    return case_of(read_draft("s.toml", text.encode()), "s.toml", case.files)
