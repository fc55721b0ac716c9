"""A road with two sizes of pipe, small enough to plan by hand and by exhaustive search.

    trunk ==== 10 km ---- Near ---- 10 km ---- Far

A town earns ten times its demand if connected in 2030, and nine times in 2031. Its peak is its
demand. "Small" carries 120 at 10 a km, and "Large" 200 at 15.

As a water main, the flow of 36.83 m³/h is the published 10 kg/s at 70 °C, of which a km of
107.1 mm loses 0.90657 bar.
"""

import json
from dataclasses import replace
from itertools import product

from instances import valid_plans
from layers import case_from, town
from small_cases import ROAD

from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.plan.outcome import Outcome
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check

SIZES = [
    {"name": "Small", "capacity": 120, "cost_per_km": 10},
    {"name": "Large", "capacity": 200, "cost_per_km": 15},
]
SIZED = {"pipe_sizes": SIZES, "sizing": {"by": "capacity"}}
FLOW, BAR_PER_KM = 10 * 3600 / 977.8, 0.90657


def water(supply_bar, min_bar=2):
    """Return the tables of a main with one size, on which a demand of 100 is the published flow."""
    rules = {"by": "water", "peak_per_demand": FLOW / 100, "temperature_c": 70}
    return {
        "pipe_sizes": [{"name": "DN100", "inner_mm": 107.1, "cost_per_km": 10}],
        "sizing": rules | {"supply_bar": supply_bar, "min_bar": min_bar, "roughness_mm": 0.01},
    }


def sized_road(near=100, far=50, lines=ROAD, **tables):
    towns = [town("Near", 10, 0, near), town("Far", 20, 0, far)]
    return case_from(towns, lines, **SIZED | tables)


def best_sized(case):
    """Try every size on every plan that keeps the rules at the cheapest sizes."""
    instance, found = case.instance, []
    names = [size.name for size in instance.sizing.sizes]
    for _, nodes, links in valid_plans(json.loads(write_instance(replace(instance, sizing=None)))):
        pipes = [link for link in links if instance.length[instance.link_index[link]]]
        for sizes in product(names, repeat=len(pipes)):
            plan = Plan(nodes, links, sizes=dict(zip(pipes, sizes, strict=True)))
            if (verdict := check(instance, plan)).valid:
                found.append((round(verdict.profit, 9), -len(links), verdict.profit, plan))
    if not found:
        return Outcome(case, Result(Status.INFEASIBLE, StopReason.PROVED, "cbc", 0.0))
    *_, profit, plan = max(found, key=lambda each: each[:2])
    ending = Status.OPTIMAL, StopReason.PROVED
    return Outcome(case, Result(*ending, "cbc", 0.0, plan, profit, profit))
