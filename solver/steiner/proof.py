"""Prove the best plan of a graph by an exact engine, always working where the bound is highest."""

import contextlib
import logging
import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock, OverdueError
from pipeplan.solver.mip import libraries
from pipeplan.solver.mip.highs import INTERIOR_FROM, Highs
from pipeplan.solver.mip.program import Program
from pipeplan.solver.result import Plan
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import PROOF_TOLERANCE, LibraryError
from pipeplan.solver.steiner.formulation import Formulation
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.heuristic import guided_plans
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.referee import Heuristic, Referee
from pipeplan.solver.steiner.row_generation import cut_the_relaxation, row_generation
from pipeplan.solver.steiner.separation import FlowSeparator
from pipeplan.solver.steiner.sizing.exact.cutsets import CutsetSeparator
from pipeplan.solver.steiner.sizing.exact.formulation import SizedFormulation
from pipeplan.solver.steiner.sizing.exact.levels import LevelSeparator
from pipeplan.solver.steiner.sizing.exact.options import Options, options_of
from pipeplan.solver.steiner.sizing.exact.pressure import PressureFormulation
from pipeplan.solver.steiner.sizing.exact.referee import SizedReferee
from pipeplan.solver.steiner.sizing.exact.subtrees import SubtreeSeparator
from pipeplan.solver.steiner.subtours import SubtourFormulation
from pipeplan.solver.steiner.tactics import Tactics

NODES_AT_A_TIME = 20

_log = logging.getLogger(__name__)


@dataclass
class Part:
    """Some of the plans: those of a graph, none of which earns more than a bound."""

    graph: Graph
    bound: float = math.inf
    is_open: bool = True

    @cached_property
    def options(self) -> Options | None:
        """The sizes that its arcs may need, if they have sizes."""
        sizing = self.graph.instance.sizing
        return options_of(self.graph, sizing) if sizing else None

    @property
    def columns(self) -> int:
        """The size of its program: the periods in which each arc may be built, in each size."""
        if options := self.options:
            return int(options.graph.allowed[options.arc].sum())
        return int(self.graph.allowed.sum())


def prove(
    graph: Graph, incumbent: Incumbent, settings: Settings, tactics: Tactics, clock: Clock
) -> None:
    """Improve the incumbent until the gap is reached or the clock runs out.

    The graph must hold a best plan, unless the incumbent is one.
    """

    def follow(graph: Graph, built_by: Floats) -> None:
        for plan in guided_plans(graph, built_by):
            incumbent.offer(plan)
            if clock.expired:
                return

    guided = tactics.heuristic and settings.engine != "gsec"
    Proof(incumbent, settings, tactics, clock, follow if guided else None).run([Part(graph)])


@dataclass(frozen=True)
class Proof:
    """The exact engine of some settings, with the heuristic that follows its solutions."""

    incumbent: Incumbent
    settings: Settings
    tactics: Tactics
    clock: Clock
    heuristic: Heuristic | None = None

    def attempt(self, parts: list[Part]) -> bool:
        """Run, and tell whether the library held. Only "auto" has other methods to fall back on."""
        try:
            self.run(parts)
        except LibraryError as error:
            if self.settings.engine != "auto":
                raise
            _log.warning("%s The solve goes on with the search and its bound.", error)
            return False
        return True

    def run(self, parts: list[Part]) -> None:
        """Bound parts that hold every plan that matters, as closely as the gap asks."""
        incumbent, gap = self.incumbent, self.settings.gap
        incumbent.offer(Plan())  # the formulation leaves it out

        def tell() -> None:
            incumbent.tighten(max([incumbent.enough(gap), *(part.bound for part in parts)]))

        tell()
        with contextlib.ExitStack() as stack, contextlib.suppress(OverdueError):
            work = [
                (part, stack.enter_context(contextlib.closing(self._close(part, tell))))
                for part in parts
            ]
            while not (self.clock.expired or incumbent.within(gap)):
                part, steps = max(work, key=lambda each: each[0].bound)
                if not part.is_open:
                    return  # its bound is as near as the library can tell
                next(steps, None)
                tell()

    def _close(self, part: Part, tell: Callable[[], None]) -> Generator[None]:
        """Search a part to its end. Beside a far larger amount, a small profit stays in doubt."""
        incumbent, bound = self.incumbent, -math.inf
        if self.clock.wait_for(lambda: part.columns):
            formulation = self.clock.wait_for(lambda: self._formulation(part))
            program = self.clock.wait_for(lambda: formulation.program(self.tactics))

            def doubt() -> float:
                is_blind = 0 < PROOF_TOLERANCE * abs(incumbent.profit or 0) < program.resolution
                return program.resolution if is_blind else 0.0

            def on_bound(loss: float) -> None:
                part.bound = min(part.bound, doubt() - loss)
                tell()

            yield from self._search(formulation, program, on_bound)
            if doubt():
                bound = incumbent.enough(self.settings.gap) + doubt()
        part.bound, part.is_open = min(part.bound, bound), False

    def _formulation(self, part: Part) -> Formulation:
        if options := part.options:
            fluid = options.sizing.fluid
            return PressureFormulation(options, fluid) if fluid else SizedFormulation(options)
        return (SubtourFormulation if self.settings.engine == "gsec" else Formulation)(part.graph)

    def _referee(self, formulation: Formulation, clock: Clock) -> Referee:
        tactics = self.tactics
        fractional = tactics.fractional_cuts and self.settings.engine != "gsec"
        separator = FlowSeparator(formulation.graph, tactics, clock) if fractional else None
        duties = self.incumbent, self.settings.gap, separator, self.heuristic
        if not isinstance(formulation, SizedFormulation):
            return Referee(formulation, *duties)
        by_size = (
            CutsetSeparator(formulation, clock),
            SubtreeSeparator(formulation, clock),
            LevelSeparator(formulation, tactics, clock),
        )
        return SizedReferee(formulation, *duties, by_size if fractional else ())

    def _search(
        self, formulation: Formulation, program: Program, on_bound: Callable[[float], None]
    ) -> Iterator[None]:
        settings, engine = self.settings, self.settings.engine
        # To interrupt a library on reaching the gap would make a run depend on timing.
        clock = self.clock.until(
            lambda: not settings.work_limit and self.incumbent.within(settings.gap)
        )
        referee = self._referee(formulation, clock)
        if engine == "cbc":
            from pipeplan.solver.mip.cbc import Cbc  # noqa: PLC0415  # PuLP loads every solver

            with Cbc(program, clock, settings.seed) as cbc:
                yield from row_generation(cbc, referee, on_bound)
            return
        if engine == "highs" or not (scip := libraries.scip()):
            yield from row_generation(Highs(program, clock, settings.seed), referee, on_bound)
            return
        if engine == "auto" and len(program.objective) >= INTERIOR_FROM:
            # HiGHS has a bound long before SCIP has solved so large an LP.
            highs = Highs(program, clock, settings.seed)
            cuts = yield from cut_the_relaxation(highs, referee, on_bound)
            program = replace(program, rows=(*program.rows, *cuts))
        tree = scip(program, referee, clock, settings.seed, heuristics=not self.heuristic)
        with contextlib.closing(tree):
            while not tree.advance(NODES_AT_A_TIME, on_bound):
                yield
