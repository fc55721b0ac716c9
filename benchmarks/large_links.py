"""Generated regions whose freight a few large, dear links must carry."""

import pickle
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pipeplan.benchmarks.baseline import Release, compile_kernels, releases
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured
from pipeplan.core.network.neighbours import delaunay_pairs
from pipeplan.solver.flows.instance import FlowInstance

SIDE_KM, YEARS, SECONDS = 500, 10, 20
RAIL, ROAD = 0.1, 0.6  # the cost of a tonne for a km
RENT = 1.0  # of a km for a year, for each tonne of capacity
_SCRIPT = """
import pathlib, pickle, sys
from pipeplan import Settings, solve

instance = pickle.loads(pathlib.Path(sys.argv[1]).read_bytes())
result = solve(instance, Settings(time_limit_s=float(sys.argv[2]), gap=0, threads=1))
print(-result.profit, -result.bound, result.seconds)
"""


@dataclass(frozen=True)
class Region:
    """Two-way railways may join neighbouring towns. Demand grows by up to a tenth a year."""

    towns: int
    pairs: int
    capacity: float  # of a railway, as a share of all the last year's demand
    ports: int  # to which everything goes; with none, towns trade with each other
    roads: bool = False  # beside each railway, with an eighth of its capacity
    seed: int = 7  # not one that a setting was chosen on

    @property
    def name(self) -> str:
        """Its name in the tables."""
        return f"{self.towns} towns, {self.pairs} pairs, {self.ports} ports"

    def load(self) -> FlowInstance:
        """Make it."""
        rng = np.random.default_rng(self.seed)
        spots = rng.uniform(0, SIDE_KM, (self.towns, 2))
        ends = delaunay_pairs(spots)
        km = np.linalg.norm(spots[ends[:, 0]] - spots[ends[:, 1]], axis=1)
        every = np.argwhere(~np.eye(self.towns, self.ports or self.towns, dtype=bool))
        trips = rng.permutation(every)[: self.pairs]
        growth = rng.uniform(1, 1.1, (len(trips), 1)) ** np.arange(YEARS)
        demand = rng.lognormal(np.log(1e6), 0.6, (len(trips), 1)) * growth
        capacity = self.capacity * demand[:, -1].sum() * rng.uniform(0.8, 1.2, len(km))
        worth = np.asarray(1.07 ** -np.arange(YEARS), np.float64)
        opening = np.outer(RENT * km * capacity, worth[::-1].cumsum()[::-1])
        kinds = 2 if self.roads else 1
        return FlowInstance(
            node_ids=tuple(map(str, range(self.towns))),
            link_ids=tuple(map(str, range(kinds * len(km)))),
            ends=np.tile(ends, (kinds, 1)),
            two_way=np.ones(kinds * len(km), bool),
            existing=np.arange(kinds * len(km)) >= len(km),
            capacity=np.r_[capacity, capacity / 8][: kinds * len(km)],
            opening_cost=np.tile(opening, (kinds, 1)),
            unit_cost=np.r_[RAIL * km, ROAD * km][: kinds * len(km)],
            commodity_ids=tuple(map(str, range(len(trips)))),
            trips=trips,
            demand=demand,
            weight=worth,
        )


REGIONS = (
    Region(12, 60, 0.15, 0),
    Region(20, 100, 0.15, 0),
    Region(20, 60, 0.15, 0, roads=True),
    Region(15, 14, 0.45, 1),
    Region(20, 19, 0.4, 1),
    Region(25, 48, 0.35, 2),
)


def large_links(_data: Path, out: Path) -> list[pd.DataFrame]:
    """Give each region 20 s on one core, in the baseline and now."""
    tables = {}
    for release in releases(out):
        compile_kernels(release)
        tasks = {
            f"{each.name}: {release.name}": partial(_solved, release, each) for each in REGIONS
        }
        found = measured(out / "large_links.jsonl", tasks, at_once=2, fresh=True)
        tables[release.name] = pd.DataFrame(found.values(), [each.name for each in REGIONS])
    return [pd.concat(tables, axis=1).round(2)]


def _solved(release: Release, region: Region) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "region")).write_bytes(pickle.dumps(region.load()))
        run = release.python("-c", _SCRIPT, file, SECONDS)
    cost, bound, seconds = map(float, run.output.splitlines()[-1].split())
    return {"cost (M)": cost / 1e6, "gap (%)": 100 * (1 - bound / cost), "seconds": seconds}
