"""Set a stress study up from a case, and solve its draws."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from threading import Event

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Faults
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples, shortened
from pipeplan.core.batch.pool import Pool
from pipeplan.core.case.case import Case
from pipeplan.core.case.staging import pipe_shares
from pipeplan.core.case.trucks import STATION, towns_of
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.ranges import CERTAIN, Ranges
from pipeplan.core.studies.stress.futures import Draws, Exposure, Lottery
from pipeplan.core.studies.stress.truck_exposure import trucked_of
from pipeplan.solver.arrays import Floats
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import StopReason

USUAL_DRAWS, MOST_DRAWS = 200, 10_000
USUAL_SECONDS = 5  # for each draw
_BITS = 30


@dataclass(frozen=True, eq=False)
class Trial:
    """A chosen plan, and the futures in which it is tried."""

    chosen: Outcome
    ranges: Ranges
    count: int
    settings: Settings  # of each draw

    @cached_property
    def regions(self) -> list[str]:
        """The regions, in the order of their factors."""
        return sorted(set(self.chosen.case.network.towns["region"]))

    @cached_property
    def draws(self) -> Draws:
        """What a worker gets."""
        case, ranges, seed = self.chosen.case, self.ranges, self.settings.seed
        lottery = Lottery(
            np.array([ranges.demand, ranges.margin, ranges.cost_per_km], dtype=float),
            np.array([ranges.regions.get(each, ranges.region_demand) for each in self.regions]),
            np.array([ranges.towns.get(k, ranges.town_demand) for k in case.network.towns.index]),
            ranges.shape,
            seed,
            _even_points(self.count, seed),
        )
        return Draws(_exposure(case, self.regions), lottery, self.chosen.plan, self.settings)

    def solve(self, done: Collection[int], pool: Pool, stop: Event) -> Iterator[tuple[int, Result]]:
        """Yield the draws that are not done, as they end. One that is cut short does not count."""
        missing = [(draw, draw) for draw in range(1, self.count + 1) if draw not in done]
        for draw, result in pool.run(self.draws, missing, stop):
            if result.stop_reason is not StopReason.CANCELLED:
                yield draw, result


def check_ranges(case: Case, ranges: Ranges, file: str = "") -> None:
    """Refuse ranges for what the case does not have."""
    faults, towns, noun = Faults(), case.network.towns, case.network.noun
    regions = sorted(set(towns["region"]) - {""})
    cure = tr("Choose the column with the {noun}s' region (in a scenario file: region).", noun=noun)
    if ranges.region_demand != CERTAIN and not regions:
        faults.add(
            file, "stress, region_demand", tr("The {noun}s have no regions.", noun=noun), cure
        )
    for region in sorted(ranges.regions.keys() - set(regions)):
        cause = tr('No {noun} lies in the region "{name}".', noun=noun, name=shortened(region))
        known = tr("Use some of: {names}.", names=examples(regions, 12))
        faults.add(file, "stress, regions", cause, known if regions else cure)
    for town in sorted(ranges.towns.keys() - set(towns.index)):
        cause = tr('No {noun} has the id "{name}".', noun=noun, name=shortened(town))
        faults.add(file, "stress, towns", cause, tr("Correct the id, or remove its range."))
    faults.raise_any()


def _even_points(count: int, seed: int) -> Floats:
    """Return Sobol points, which cover three ranges far more evenly than independent draws.

    Flipping bits at random keeps that, and unlike SciPy's scrambling cannot change with a release.
    """
    from scipy.stats import qmc  # noqa: PLC0415  # it would slow the start of every command

    points = qmc.Sobol(3, scramble=False, bits=_BITS).random_base2((count - 1).bit_length())
    flips = np.random.default_rng([seed, 0]).random(3)
    whole, mask = ((each * 2**_BITS).astype(np.int64) for each in (points[:count], flips))
    return np.asarray((whole ^ mask) / 2**_BITS)


def _exposure(case: Case, regions: list[str]) -> Exposure:
    towns, links, money = case.network.towns, case.layout.links, case.money
    new = (~towns["served"] & ~towns["excluded"]).to_numpy()
    price = links["price"].to_numpy(dtype=float)
    # A stated cost scales with the route's size, but is still no price per km.
    priced = [not route.edit or route.edit.cost is None for route in case.network.routes]
    by_the_km = np.append(pipe_shares(case.network, case.scenario) * priced, 0)[links["route"]]
    town = towns.index.get_indexer(pd.Index(towns_of(links)))
    connects = links["kind"].isin(["town connection", STATION]).to_numpy() & (price > 0)
    conditions = list(enumerate(case.conditions))

    def by_town(amounts: Mapping[str, float]) -> Floats:
        return np.array([amounts.get(key, 0.0) for key in towns.index])

    return Exposure(
        case.instance,
        nodes=case.layout.nodes.index.get_indexer(towns.index),
        region=pd.Index(regions).get_indexer(pd.Index(towns["region"])),
        margins=money.revenue(towns) * new[:, None],
        price=price,
        pipe_price=price * by_the_km,
        demand_price=money.cost_by_demand(towns)[town] * connects,
        town=town,
        cost_factor=money.cost_factor,
        spend_factor=money.spend_factor,
        locked_demand={
            index: (each.limit, by_town(each.locked))
            for index, each in conditions
            if each.measure == "demand" and not each.past
        },
        money_quotas=frozenset(index for index, each in conditions if each.measure == "money"),
        by_the_km=np.append(priced, 0).astype(bool)[links["route"]],
        purchases=case.layout.purchases,
        capacities={k: (each.limit, by_town(each.locked)) for k, each in case.capacities.items()},
        trucked=trucked_of(case),
    )
