"""Gather what a worker needs to know of a case's trucks."""

import numpy as np
import pandas as pd

from pipeplan.core.case.case import Case
from pipeplan.core.case.trucks import STATION_ID, Trucking, in_range, with_a_station
from pipeplan.core.studies.stress.trucked import Trucked


def trucked_of(case: Case) -> Trucked | None:
    """Return nothing for a scenario without trucks."""
    if not case.scenario.trucks:
        return None
    instance, money = case.instance, case.money
    offered, locked = (
        some(case.scenario, case.network).towns for some in (in_range, with_a_station)
    )
    towns = pd.concat([offered, locked[~locked["excluded"]]])
    stations = np.array([instance.link_index.get(STATION_ID + k, -1) for k in towns.index], int)
    return Trucked(
        town=case.network.towns.index.get_indexer(towns.index),
        node=case.layout.nodes.index.get_indexer(towns.index),
        gas=np.append(instance.ends[:, 1], -1)[stations],
        station=stations,
        margin=money.revenue(towns),
        trucking=Trucking(case.scenario, towns).cost,
        mains=np.outer(money.cost_by_demand(towns), money.cost_factor),
        of_demand=frozenset(k for k, c in enumerate(case.conditions) if c.measure == "demand"),
    )
