"""The referee of the sized model. No solution stands unless the checker passes its own sizes."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pipeplan.solver.arrays import Bools, Floats
from pipeplan.solver.mip.program import Rows
from pipeplan.solver.result import Plan
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.referee import Referee
from pipeplan.solver.steiner.separation import integer_cuts
from pipeplan.solver.steiner.size_checker import SUPPLY, Pipe, pipes_of
from pipeplan.solver.steiner.sizing.exact.cutsets import CutsetSeparator
from pipeplan.solver.steiner.sizing.exact.formulation import SizedFormulation
from pipeplan.solver.steiner.sizing.exact.levels import LevelSeparator
from pipeplan.solver.steiner.sizing.exact.subtrees import SubtreeSeparator


@dataclass(frozen=True)
class SizedReferee(Referee):
    """Turns solutions with sizes into plans or cuts."""

    formulation: SizedFormulation
    by_size: tuple[CutsetSeparator | SubtreeSeparator | LevelSeparator, ...]

    def separate(self, values: Floats) -> list[Rows]:
        """Follow a fractional solution, and return cuts that it breaks."""
        by_size = [rows for each in self.by_size for rows in each.cuts(values)]
        return [*super().separate(values), *by_size, *self.formulation.tangents(values)]

    def judge(self, values: Floats) -> list[Rows]:
        """Offer an integer solution to the incumbent, or return rows that it breaks."""
        formulation = self.formulation
        if cuts := integer_cuts(formulation.graph, formulation.built_by(values)):
            return [formulation.cuts(cuts)]
        plan = formulation.plan(values)
        # The incumbent may take the tree with other sizes, which says nothing of these.
        self.incumbent.offer(plan)
        verdict = check(formulation.graph.instance, plan)
        if verdict.valid:
            return []
        if not any(breach.kind in {"overloaded", "low_pressure"} for breach in verdict.breaches):
            return [formulation.exclusion(values)]
        return [*formulation.tangents(values), *self._no_goods(plan)]

    def _no_goods(self, plan: Plan) -> list[Rows]:
        """Forbid each pipe that is overloaded, and each path on which the pressure gives out."""
        options = self.formulation.options
        sizing = options.sizing
        pipes = pipes_of(options.graph.instance, sizing, plan)
        most = sizing.fluid.most_loss * (1 + LIMIT_TOLERANCE) if sizing.fluid else np.inf
        rows = []
        for at, pipe in enumerate(pipes):
            too_small = pipe.load > sizing.capacity * (1 + LIMIT_TOLERANCE)
            if pipe.size is not None and too_small[pipe.size]:
                rows.append(self._no_good(pipes, {at: too_small}))
            elif pipe.loss > most and (pipe.before == SUPPLY or pipes[pipe.before].loss <= most):
                path, step = {}, at
                while step != SUPPLY:
                    size = pipes[step].size
                    path[step] = sizing.inner_mm <= (
                        np.inf if size is None else sizing.inner_mm[size]
                    )
                    step = pipes[step].before
                rows.append(self._no_good(pipes, path))
        return rows

    def _no_good(self, pipes: list[Pipe], failing: dict[int, Bools]) -> Rows:
        """Ask for another size in one of some pipes, or for other towns beyond the first of them.

        More towns are no cure, unless simultaneity lets one more small peak lower a load.
        """
        formulation = self.formulation
        options, graph = formulation.options, formulation.graph
        link, head = graph.link[options.arc], graph.head[options.arc]
        may_fall = options.sizing.simultaneity < 1
        inside = {min(failing)}
        for at, pipe in enumerate(pipes):
            if pipe.before in inside and (may_fall or pipe.peaks > 0 or at in failing):
                inside.add(at)
        weights = np.zeros(len(link))
        for at in inside:
            sizes = failing[at][options.size] if at in failing else True
            weights += (link == pipes[at].link) & (head == pipes[at].end) & sizes
        if may_fall:
            ends = [pipes[at].end for at in inside]
            weights -= np.isin(graph.tail[options.arc], ends) & ~np.isin(head, ends)
        return Rows(csr_array(csr_array(weights[None, :]) @ formulation.z), upper=len(inside) - 1)
