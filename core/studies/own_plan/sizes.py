"""The sizes of a planner's own plan: as listed, or else the cheapest that will do."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.case.case import Case
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.sizing.choice import with_sizes


class Sized(NamedTuple):
    """A plan with a size for every pipe, and sentences on how it came by them."""

    plan: Plan
    breaches: list[str]
    notes: list[str]


def sized(case: Case, plan: Plan, listed: Mapping[str, str]) -> Sized:
    """Keep the listed sizes, and choose the others. A route's fixed size prevails."""
    instance, names = case.instance, case.layout.links["name"]
    if (sizing := instance.sizing) is None:
        return Sized(replace(plan, sizes={}), [], [])
    rows = {k: instance.link_index[k] for k in plan.links if sizing.km[instance.link_index[k]]}
    cheapest = {k: sizing.sizes[np.nanargmin(sizing.surcharge[r])].name for k, r in rows.items()}
    known = sizing.size_index
    given = {link: size for link, size in listed.items() if link in rows}
    barred = [k for k, size in given.items() if np.isnan(sizing.surcharge[rows[k], known[size]])]
    breaches = [
        tr(
            "{name} ({link}) is listed as {listed}, but the scenario fixes it to {fixed}, at "
            "which it is valued.",
            name=names[link],
            link=link,
            listed=given[link],
            fixed=cheapest[link],
        )
        for link in barred
    ]
    kept = given | {link: cheapest[link] for link in barred}
    # A pipe that no supply reaches carries nothing, and `with_sizes` passes it over.
    sizes = cheapest | dict(with_sizes(instance, replace(plan, sizes=kept)).sizes) | kept
    chosen = [f"{names[link]}: {sizes[link]}" for link in rows if link not in given]
    note = tr(
        "With no size listed, so given the cheapest that will do, or else the nearest: {names}.",
        names=examples(chosen),
    )
    return Sized(replace(plan, sizes=sizes), breaches, [note] if chosen else [])
