"""Whether a plan's pipes, at the sizes that it gives them, carry the peaks of other futures."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from pipeplan.core.case.shortfalls import Shortfall, shortfalls
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.instance import Instance

MOST_GROWTH = 10.0  # the largest factor on the peaks that is tried
_HALVINGS = 14  # which leave less than a tenth of a per cent


@dataclass
class Failures:
    """For each weak spot, how many futures it fails in, and its worst shortfall."""

    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    worst: dict[tuple[str, str], Shortfall] = field(default_factory=dict)

    def add(self, of_a_future: Iterable[Shortfall]) -> None:
        """Count the shortfalls of one future."""
        for short in of_a_future:
            self.counts[spot := (short.kind, short.place)] += 1
            if spot not in self.worst or short.strain > self.worst[spot].strain:
                self.worst[spot] = short

    def most_common(self, most: int) -> list[tuple[Shortfall, int]]:
        """List some spots, each with its worst shortfall and its count."""
        return [(self.worst[spot], count) for spot, count in self.counts.most_common(most)]


def first_to_fail(instance: Instance, plan: Plan) -> tuple[float, Shortfall] | None:
    """Return the factor on all peaks up to which the pipes hold, and what gives out then.

    It is 1 if they are too small already. None means that they carry `MOST_GROWTH`.
    """

    def short_at(factor: float) -> list[Shortfall]:
        sizing = instance.sizing and replace(instance.sizing, peak=instance.sizing.peak * factor)
        return shortfalls(replace(instance, sizing=sizing), plan)

    low, high = 1.0, MOST_GROWTH
    if not (found := short_at(high)):
        return None
    for _ in range(_HALVINGS):
        if short := short_at(middle := (low * high) ** 0.5):
            high, found = middle, short
        else:
            low = middle
    return low, found[0]
