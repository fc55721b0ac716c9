"""What the best plans of the draws agree on: how often each link is built, and what is safe now."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.case.shortfalls import widths
from pipeplan.core.plan.branches import Branch, branches_of
from pipeplan.core.plan.trucking import first_periods
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.solver.arrays import Bools

USUAL_AGREEMENT = 0.9


class Project(NamedTuple):
    """The work that the chosen plan gives one project in the first period."""

    id: str
    name: str
    km: float
    spend: float
    then: float  # the share of draws whose best plan has all of it in that period
    ever: float  # in any period
    safe: bool
    safe_towns: tuple[str, ...]  # those that are reached in that period often enough, by name
    larger: float = 0.0  # the share of draws whose best plan lays some of it in a larger size


@dataclass(frozen=True, eq=False)
class Commitment:
    """A draw with no plan counts as one that builds nothing."""

    risk: Risk
    agreement: float = USUAL_AGREEMENT  # the share of draws that makes a project safe

    @property
    def period(self) -> int:
        """The first one that is not locked."""
        return self.risk.trial.chosen.case.scenario.locked_periods + 1

    @cached_property
    def links(self) -> pd.DataFrame:
        """[link, period]: the share of draws that build it then, for links that any plan has."""
        chosen, plans = self.risk.trial.chosen, self.risk.plans
        instance = chosen.case.instance
        counts = np.zeros(instance.cost.shape)
        for plan in plans:
            rows = [instance.link_index[link] for link in plan.links]
            counts[rows, np.fromiter(plan.links.values(), int) - 1] += 1
        periods = range(1, instance.periods + 1)
        shares = pd.DataFrame(counts / len(plans), chosen.case.layout.links.index, periods)
        return shares[counts.any(axis=1) | shares.index.isin(list(chosen.plan.links))]

    @cached_property
    def projects(self) -> list[Project]:
        """Those of the report that have work in the first period."""
        return [project for project in map(self._project, self._branches) if project]

    @property
    def sure_towns(self) -> list[str]:
        """Those outside the safe projects that are connected in the first period often enough.

        They are given by name, the largest first.
        """
        towns, plans = self.risk.trial.chosen.towns, self.risk.plans
        case = self.risk.trial.chosen.case
        then = Counter(
            k for plan in plans for k in towns.index[first_periods(case, plan) == self.period]
        )
        said = {town for each in self._safe_branches for town in each.towns}
        sure = [k for k in towns.index if k not in said and self._enough(then[k] / len(plans))]
        largest_first = towns["demand"][sure].sort_values(ascending=False, kind="stable").index
        return [self.risk.trial.chosen.case.network.titles[town] for town in largest_first]

    @property
    def lead_in(self) -> tuple[list[str], float, float]:
        """The other projects that the safe ones need a part of, and that part's km and cash."""
        work, own = self._work, {link for each in self._safe_branches for link in each.links}
        needed: set[str] = set()
        wanted = set(work["start"][work.index.isin(own)])
        for link, start, end in work[["start", "end"]][::-1].itertuples():  # towards the supply
            if end in wanted and link not in own:
                needed.add(link)
                wanted.add(start)
        part = work[work.index.isin(needed)]
        ids = [each.id for each in self._branches if needed.intersection(each.links)]
        return ids, float(part["km"].sum()), float(part["spend"].sum())

    @property
    def safe_spend(self) -> float:
        """The cash for the safe projects, and for the way to them."""
        return sum(each.spend for each in self.projects if each.safe) + self.lead_in[2]

    @property
    def all_safe_together(self) -> float:
        """The share of draws whose best plan has every safe project in the first period."""
        links = (link for each in self._safe_branches for link in each.links)
        ways = [self._ways[link] for link in links if link in self._ways]
        return float(np.all(ways, axis=0)[0].mean()) if ways else 0.0

    def is_large_enough(self, project: Project) -> bool:
        """Tell whether enough of the best plans lay no part of a project in a larger size."""
        return self._enough(1 - project.larger)

    @cached_property
    def _branches(self) -> list[Branch]:
        return branches_of(self.risk.trial.chosen)

    @property
    def _safe_branches(self) -> list[Branch]:
        safe = {project.id for project in self.projects if project.safe}
        return [each for each in self._branches if each.id in safe]

    @cached_property
    def _work(self) -> pd.DataFrame:
        links = self.risk.trial.chosen.links
        return links[links["period"] == self.period]

    @cached_property
    def _ways(self) -> dict[str, Bools]:
        """[then or ever, draw] for each link of the work: whether all the way to it is built."""
        ways: dict[str, Bools] = {}
        to_node: dict[str, Bools] = {}
        for link, start, end in self._work[["start", "end"]].itertuples():  # from the supply out
            periods = np.array([plan.links.get(link, 0) for plan in self.risk.plans])
            built = np.array([periods == self.period, periods > 0])
            ways[link] = to_node[end] = built & to_node.get(start, True)
        return ways

    def _project(self, branch: Branch) -> Project | None:
        work = self._work[self._work.index.isin(branch.links)]
        names = self.risk.trial.chosen.case.network.titles
        if work.empty:
            return None
        then, ever = np.all([self._ways[link] for link in work.index], axis=0).mean(axis=1)
        towns = tuple(
            names[end]
            for link, end in work["end"].items()
            if end in branch.towns and self._enough(self._ways[str(link)][0].mean())
        )
        size = float(work["km"].sum()), float(work["spend"].sum())
        return Project(
            branch.id, branch.name, *size, then, ever, self._enough(then), towns, self._larger(work)
        )

    def _larger(self, work: pd.DataFrame) -> float:
        chosen = self.risk.trial.chosen
        if (sizing := chosen.case.instance.sizing) is None:
            return 0.0
        width = dict(zip(sizing.size_index, widths(sizing).tolist(), strict=True))
        own = {link: size for link, size in chosen.plan.sizes.items() if link in work.index}
        larger = [
            any(width[plan.sizes.get(link, size)] > width[size] for link, size in own.items())
            for plan in self.risk.plans
        ]
        return float(np.mean(larger))

    def _enough(self, share: float) -> bool:
        return bool(share >= self.agreement - 1e-9)
