"""What is measured: published rows, real scenarios and generated regions."""

import csv
import random
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import TypeVar, cast

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from pipeplan.core.case.case import Case, load_case
from pipeplan.core.formats.stp_file import Benchmark, read_stp
from pipeplan.core.network.neighbours import delaunay_pairs
from pipeplan.solver.options import BudgetMode
from pipeplan.solver.steiner.instance import Budget, Instance, Quota

Item = TypeVar("Item")

SAMPLE_SIZE = 30
# Without them, Brazil's plan supplies about 32 million people, and 137 towns by year 5.
SUPPLY, TOWNS_BY_YEAR_5 = 26e6, 200
SIDE = 100  # of the square that holds a complete graph
SCENARIOS = ("sao-paulo", "sao-paulo-split", "village", "brazil", "brazil-split")


@dataclass(frozen=True)
class Row:
    """A published result, in the papers' minimised form. The bounds are None after a memory-out."""

    family: str
    instance: str
    periods: int
    budget: BudgetMode
    lower: float | None
    upper: float | None
    seconds: float | None

    @property
    def name(self) -> str:
        """A key that is unique among the rows."""
        return f"{self.instance} T={self.periods} {self.budget}"

    def file(self, data: Path) -> Path:
        """Find its STP file."""
        return next((data / "benchmarks" / self.family).glob(f"{self.instance}.stp*"))

    def load(self, data: Path) -> Benchmark:
        """Read the instance, with Faria's limits."""
        path = self.file(data)
        return read_stp(path.name, path.read_bytes(), self.periods, self.budget)


def published_rows(data: Path) -> list[Row]:
    """Return all of Faria's rows."""
    rows = []
    for family in ("ig", "pucnu"):
        text = (data / "benchmarks" / "published" / f"faria_{family}.csv").read_text()
        for row in csv.DictReader(text.splitlines()):
            figures = (
                float(row[key]) if row[key] else None for key in ("lower", "upper", "seconds")
            )
            budget = cast("BudgetMode", row["budget_mode"])
            rows.append(Row(family, row["instance"], int(row["periods"]), budget, *figures))
    return rows


def sample(rows: list[Item]) -> list[Item]:
    """Return the fixed sample that comparisons and tuning use."""
    drawn = random.Random(0).sample(range(len(rows)), SAMPLE_SIZE)  # noqa: S311
    return [rows[index] for index in sorted(drawn)]


def scenario(data: Path, name: str) -> Case:
    """Read a real scenario with its layers."""
    return load_case(data / "scenarios" / f"{name}.toml")


def with_quotas(case: Case, most_demand: float, least_towns: int, by_period: int) -> Instance:
    """Add a supply limit over all periods, and a number of towns to connect by some period."""
    instance, towns = case.instance, case.network.towns
    demand = {str(town): float(value) for town, value in towns["demand"][~towns["served"]].items()}
    periods = tuple(range(1, instance.periods + 1))
    quotas = (
        Quota("supply", periods, demand, {}, max=most_demand),
        Quota("towns", periods[:by_period], dict.fromkeys(demand, 1.0), {}, min=least_towns),
    )
    return replace(instance, quotas=quotas)


def complete_graph(nodes: int, seed: int, periods: int, budget: BudgetMode) -> Benchmark:
    """Generate one of the thesis's CG instances (5.3), with Faria's limits.

    Every two points in a square are linked, at their distance, and a tenth have a prize. The thesis
    says only that prizes are about as large as costs: here they are uniform up to the side.
    """
    rng = np.random.default_rng(seed)
    costs = pdist(rng.uniform(0, SIDE, (nodes, 2)))
    pairs = combinations(range(1, nodes + 1), 2)
    terminals = 1 + rng.choice(nodes, max(nodes // 10, 1), replace=False)
    lines = ["SECTION Graph", f"Nodes {nodes}", f"Edges {len(costs)}"]
    lines += [f"E {u} {v} {c:.2f} {c:.2f}" for (u, v), c in zip(pairs, costs, strict=True)]
    lines += ["END", "SECTION Terminals", f"Terminals {len(terminals)}"]
    lines += [f"TP {node} {rng.uniform(0, SIDE):.2f}" for node in terminals]
    return read_stp("complete.stp", "\n".join([*lines, "END", "EOF"]).encode(), periods, budget)


def region(towns: int, seed: int = 0, periods: int = 10) -> Instance:
    """Generate a region with uneven costs per km and two budgets, alike at every size.

    There is a town for each 400 km², and one in a hundred is served already. Costs per km vary
    sixfold between districts. Each half of the years has a budget for 1.5 km a town.
    """
    rng = np.random.default_rng(seed)
    side = 20 * towns**0.5
    spots = rng.uniform(0, side, (towns, 2))
    ends = delaunay_pairs(spots)
    km = 1.15 * np.linalg.norm(spots[ends[:, 0]] - spots[ends[:, 1]], axis=1)
    districts = rng.uniform(0, side, (towns // 10, 2))
    district = KDTree(districts).query(spots[ends].mean(axis=1))[1]
    cash = km * 1e6 * 6 ** rng.uniform(size=len(districts))[district]
    discount = 1.08 ** -np.arange(30.0)
    annuity = discount[::-1].cumsum()[::-1][:periods]
    halves = np.array_split(np.arange(1, periods + 1), 2)
    return Instance(
        node_ids=tuple(map(str, range(towns))),
        revenue=np.outer(70 * rng.lognormal(np.log(20_000), 1.2, towns), annuity),
        existing=np.arange(towns) < towns // 100,
        can_start=np.ones(towns, dtype=bool),
        node_required_by=np.zeros(towns, dtype=np.int64),
        link_ids=tuple(map(str, range(len(ends)))),
        ends=ends,
        length=km,
        cost=np.outer(cash, discount[:periods]),
        spend=np.outer(cash, np.ones(periods)),
        link_required_by=np.zeros(len(ends), dtype=np.int64),
        length_limits=np.full(periods, 0.4 * towns),
        budgets=tuple(Budget(tuple(half.tolist()), 3e6 * towns) for half in halves),
    )
