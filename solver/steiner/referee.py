"""What every exact engine asks about its solutions, and tells about its bounds."""

from collections.abc import Callable
from dataclasses import dataclass

from pipeplan.solver.arrays import Floats
from pipeplan.solver.mip.program import Rows
from pipeplan.solver.steiner.formulation import Formulation
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.separation import FlowSeparator, integer_cuts

Heuristic = Callable[[Graph, Floats], None]  # looks for plans near a solution X[arc, period]


@dataclass(frozen=True)
class Referee:
    """Turns solutions of one formulation into plans or cuts."""

    formulation: Formulation
    incumbent: Incumbent
    gap: float
    separator: FlowSeparator | None
    heuristic: Heuristic | None

    @property
    def cutoff(self) -> float:
        """The loss that a solution must be under to matter."""
        return -self.incumbent.enough(self.gap)

    def separate(self, values: Floats) -> list[Rows]:
        """Follow a fractional solution, and return cuts that it breaks."""
        self.follow(values)
        if self.separator is None:
            return []
        cuts = self.separator.cuts(self.formulation.built_by(values))
        return [self.formulation.cuts(cuts)] if cuts else []

    def judge(self, values: Floats) -> list[Rows]:
        """Offer an integer solution to the incumbent, or return rows that it breaks."""
        formulation = self.formulation
        if cuts := integer_cuts(formulation.graph, formulation.built_by(values)):
            return [formulation.cuts(cuts)]
        if self.incumbent.offer(formulation.plan(values)) is None:
            return [formulation.exclusion(values)]  # over a limit by less than the LP's tolerance
        return []

    def follow(self, values: Floats) -> None:
        """Give the heuristic a solution, which may be fractional or disconnected."""
        if self.heuristic:
            self.heuristic(self.formulation.graph, self.formulation.built_by(values))
