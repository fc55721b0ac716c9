"""Refuse a scenario whose instance would be too large to solve, or to read back from its file.

Each step of building is checked before it is taken, with what is known by then.
"""

import json
import math
from collections.abc import Iterable
from itertools import chain

import numpy as np

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.instance_size import InstanceSize
from pipeplan.core.base.language import marked, tr
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.checks import quota_count
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Ints
from pipeplan.solver.steiner.instance import Instance

_CURE = marked("Plan a smaller area, in fewer and longer periods, or with fewer budgets and rules.")
# In instance.json, at the most.
_BYTES_A_VALUE = 26  # the longest number, or a key, with its comma
_OTHER_VALUES = 10  # of a node, link, rule or laid pipe, besides its lists
_OF_THE_WHOLE = 1_000  # values, such as the catalogue and the factors of each period


def check_stages(scenario: Scenario, network: Network, stages: Ints) -> None:
    """Check the nodes and links that the towns and the stages of the routes make by themselves."""
    unbuilt = np.array([not route.laid for route in network.routes], dtype=bool)
    check_graph(scenario, len(network.towns) + int((stages - 1).sum()), int(stages[unbuilt].sum()))


def check_graph(scenario: Scenario, nodes: int, links: int, fixed_routes: int = 0) -> None:
    """Check a graph of some size under a scenario. A route with a fixed year may be a quota."""
    size = InstanceSize(
        nodes,
        links,
        scenario.horizon.periods,
        len(scenario.budgets),
        quota_count(scenario) + fixed_routes,
        sum(map(math.isfinite, scenario.horizon.km_limits)),
        len(scenario.pipe_sizes) if scenario.sizing else 0,
    )
    for most, count, what, _ in size.measures():
        if count > most:
            raise _too_large(tr("It makes at least {count:,} {what}", count=count, what=what), most)
    _check_file((nodes + 2 * links) * size.periods)


def check_written(instance: Instance) -> None:
    """Check all that will stand in the instance's file."""
    nodes, links, sizing = instance.node_ids, instance.link_ids, instance.sizing
    weights = [part for q in instance.quotas for part in (q.nodes, q.links, q.surcharges)]
    rules = len(instance.budgets) + len(instance.quotas)
    laid = sizing.laid if sizing else ()
    values = (len(nodes) + 2 * len(links) + rules) * instance.periods + sum(map(len, weights))
    values += 2 * sizing.surcharge.size if sizing else 0
    values += _OTHER_VALUES * (len(nodes) + len(links) + rules + len(laid)) + _OF_THE_WHOLE
    names = chain(
        nodes,
        links,
        map(nodes.__getitem__, instance.ends.ravel().tolist()),
        chain.from_iterable(weights),
        (quota.name for quota in instance.quotas),
        (size.name for size in (sizing.sizes if sizing else ())),
        (f"{pipe.start}{pipe.end}{pipe.size}" for pipe in laid),
    )
    _check_file(values, names)


def _check_file(values: int, names: Iterable[str] = ()) -> None:
    text = json.dumps("".join(names))
    if (counted := values + sum(map(text.count, ",[{"))) > limits.MOST_JSON_VALUES:
        raise _too_large(
            tr("Its instance.json could hold {count:,} values", count=counted),
            limits.MOST_JSON_VALUES,
        )
    if (size := _BYTES_A_VALUE * values + len(text)) > limits.MOST_FILE_BYTES:
        raise _too_large(
            tr("Its instance.json could take {size:,} bytes", size=size), limits.MOST_FILE_BYTES
        )


def _too_large(what: str, most: int) -> InputError:
    cause = tr(
        "The scenario is too large. {what}, over the limit of {most:,}.", what=what, most=most
    )
    return InputError(Fault("", "", cause, tr(_CURE)))
