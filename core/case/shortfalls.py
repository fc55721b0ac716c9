"""Where the pipes of a plan are too small, by how much, and for which towns."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, examples
from pipeplan.core.case.layout import Layout
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Floats
from pipeplan.solver.result import Plan
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.instance import Instance, Sizing
from pipeplan.solver.steiner.size_checker import SUPPLY, Pipe, pipes_of

KINDS = "overloaded", "low_pressure"  # of the checker's breaches, for which shortfalls stand
MOST_NAMED = 3
_TOO_LOW = marked(
    "{place} is at {bar} bar, which is {missing} under the minimum of {least} bar. The pressure "
    "falls below that on {stretch}."
)
_NONE_LEFT = marked(
    "{place} has no pressure left, which is {missing} under the minimum of {least} bar. The "
    "pressure falls below that on {stretch}."
)


class Shortfall(NamedTuple):
    """A pipe that is over its capacity, or on which the pressure falls under the minimum."""

    kind: Literal["overloaded", "low_pressure"]
    pipe: Pipe
    size: str
    has: float  # its load; or the lowest pressure beyond it, in bar
    limit: float
    place: str  # the node with that pressure; or the pipe's end
    towns: tuple[str, ...]  # beyond it, the largest first
    strain: float  # the load or the loss, as a multiple of what is allowed
    is_added_to: bool  # whether the plan builds anything in its branch

    @property
    def by(self) -> float:
        """How much is missing, in the unit of the peak or in bar."""
        return abs(self.has - self.limit)


def shortfalls(instance: Instance, plan: Plan) -> list[Shortfall]:
    """List those of a plan that is a tree, and of the locked pipes, the most strained first."""
    if (sizing := instance.sizing) is None:
        return []
    flow = _Flow(instance, sizing, plan)
    return sorted([*flow.overloads(), *flow.low_pressures()], key=lambda each: -each.strain)


def widths(sizing: Sizing) -> Floats:
    """Return a figure for each size, by which one is larger than another."""
    return sizing.inner_mm if sizing.fluid else sizing.capacity


class _Flow:
    def __init__(self, instance: Instance, sizing: Sizing, plan: Plan) -> None:
        self.ids, self.sizing = instance.node_ids, sizing
        self.pipes = pipes_of(instance, sizing, plan)
        self.added_to = {pipe.first for pipe in self.pipes if pipe.link is not None}
        self.onward: dict[int, list[int]] = defaultdict(list)
        for at, pipe in enumerate(self.pipes):
            self.onward[pipe.before].append(at)

    def overloads(self) -> Iterator[Shortfall]:
        """Pass over a pipe that only goes on, in the same size, from one that is overloaded."""
        capacity = self.sizing.capacity.tolist()
        most = [math.inf if pipe.size is None else capacity[pipe.size] for pipe in self.pipes]
        over = [p.load > m * (1 + LIMIT_TOLERANCE) for p, m in zip(self.pipes, most, strict=True)]
        for at, pipe in enumerate(self.pipes):
            goes_on = pipe.before != SUPPLY and self.pipes[pipe.before].size == pipe.size
            if over[at] and not (goes_on and over[pipe.before]):
                strain = pipe.load / most[at] if most[at] else math.inf
                facts = self._size(pipe), pipe.load, most[at], self.ids[pipe.end]
                towns = self._towns(self._beyond(at))
                yield Shortfall(
                    "overloaded", pipe, *facts, towns, strain, pipe.first in self.added_to
                )

    def low_pressures(self) -> Iterator[Shortfall]:
        if (fluid := self.sizing.fluid) is None:
            return
        low = [pipe.loss > fluid.most_loss * (1 + LIMIT_TOLERANCE) for pipe in self.pipes]
        for at, pipe in enumerate(self.pipes):
            if low[at] and (pipe.before == SUPPLY or not low[pipe.before]):
                beyond = self._beyond(at)
                worst = max(reversed(beyond), key=lambda each: each.loss)  # a town, not its street
                bar = fluid.bar_after(worst.loss, self.sizing.height[worst.end])
                strain = worst.loss / fluid.most_loss
                bar = max(bar, 0.0) if fluid.kind == "gas" else bar  # a liquid can lack any head
                facts = self._size(pipe), bar, fluid.min_bar, self.ids[worst.end]
                towns = self._towns(beyond)
                yield Shortfall(
                    "low_pressure", pipe, *facts, towns, strain, pipe.first in self.added_to
                )

    def _size(self, pipe: Pipe) -> str:
        return "" if pipe.size is None else self.sizing.sizes[pipe.size].name

    def _beyond(self, at: int) -> list[Pipe]:
        found = [at]
        for each in found:  # the list grows meanwhile
            found += self.onward[each]
        return [self.pipes[each] for each in found]

    def _towns(self, pipes: list[Pipe]) -> tuple[str, ...]:
        peak = self.sizing.peak
        ends = sorted((pipe.end for pipe in pipes if peak[pipe.end]), key=lambda end: -peak[end])
        return tuple(self.ids[end] for end in ends)


@dataclass(frozen=True)
class SizeWords:
    """Puts shortfalls in the planner's names and units."""

    scenario: Scenario
    layout: Layout

    def sentence(self, short: Shortfall) -> str:
        """Name the stretch, the towns and what is missing."""
        stretch = self.stretch(short.pipe) + (f" ({short.size})" if short.size else "")
        if short.kind == "overloaded":
            towns = examples(map(self.name, short.towns), MOST_NAMED)
            return tr(
                "The peak of {towns} puts {load} on {stretch}, which is {missing} over its "
                "capacity of {capacity}.",
                towns=towns,
                load=self.peak(short.has),
                stretch=stretch,
                missing=self.missing(short),
                capacity=self.peak(short.limit),
            )
        place, served = self.name(short.place), examples(map(self.name, short.towns), MOST_NAMED)
        if served and short.place not in short.towns:
            place = tr("{place}, on the way to {towns},", place=place, towns=served)
        text = _TOO_LOW if short.has > 0 else _NONE_LEFT
        figures = {
            "bar": amount(short.has),
            "missing": self.missing(short),
            "least": amount(short.limit),
        }
        return tr(text, place=place, stretch=stretch, **figures)

    def unserved(self, town: str, short: Shortfall) -> str:
        """Say why no size can serve a town."""
        return tr(
            "No size can serve {town}, even alone and by its best way. {shortfall}",
            town=self.name(town),
            shortfall=self.sentence(short),
        )

    def missing(self, short: Shortfall) -> str:
        """Write the amount that is missing."""
        if short.kind == "overloaded":
            return self.peak(short.by)
        # A gas that has run out has no pressure to measure from.
        bar = amount(short.by)
        return tr("{bar} bar or more", bar=bar) if short.has == 0 else f"{bar} bar"

    def stretch(self, pipe: Pipe) -> str:
        """Name a pipe, by its ends too unless its name gives them."""
        start, end = (str(self.layout.nodes["name"].iloc[k]) for k in (pipe.start, pipe.end))
        if pipe.link is None:
            return tr("the locked pipe from {start} to {end}", start=start, end=end)
        name = str(self.layout.links["name"].iloc[pipe.link])
        return (
            name
            if start in name or end in name
            else tr("{name} from {start} to {end}", name=name, start=start, end=end)
        )

    def name(self, node: str) -> str:
        """Name a town or another place."""
        return str(self.layout.nodes["name"][node])

    def peak(self, value: float) -> str:
        """Write a load with its unit."""
        return f"{amount(value)} {tr(self.scenario.peak_unit)}"
