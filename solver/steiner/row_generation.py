"""Solve the model with a library that takes no cuts while it searches, by starting it again."""

import math
from collections.abc import Callable, Generator, Iterator

from pipeplan.solver.mip.program import Library, Rows
from pipeplan.solver.steiner.referee import Referee

STALLED_ROUNDS = 8  # of cuts that do not move the LP bound, before branching takes over


def row_generation(
    library: Library, referee: Referee, on_bound: Callable[[float], None]
) -> Iterator[None]:
    """Pause after each round, and end once no solution is under the referee's cutoff.

    Every round solves a relaxation, so every round's bound is valid.
    """
    # Restarting the integer program for every cut finds no valid plan for 60 towns in a
    # minute. After the cheap LP rounds it seldom needs a second one.
    yield from cut_the_relaxation(library, referee, on_bound)
    yield from _cut_integer_solutions(library, referee, on_bound)


def cut_the_relaxation(
    library: Library, referee: Referee, on_bound: Callable[[float], None]
) -> Generator[None, None, list[Rows]]:
    """Solve and cut the LP until its bound stalls, pausing after each round. Return the cuts."""
    cuts: list[Rows] = []
    stalled, last_bound = 0, -math.inf
    while stalled < STALLED_ROUNDS:
        answer = library.relax()
        on_bound(answer.bound)
        broken = [] if answer.values is None else referee.separate(answer.values)
        yield
        if not broken:
            break
        for rows in broken:
            library.add(rows)
        cuts += broken
        moved = answer.bound - last_bound > 1e-5 * abs(answer.bound)
        stalled, last_bound = 0 if moved else stalled + 1, answer.bound
    return cuts


def _cut_integer_solutions(
    library: Library, referee: Referee, on_bound: Callable[[float], None]
) -> Iterator[None]:
    while True:
        answer = library.solve(referee.cutoff, on_bound)
        broken = [] if answer.values is None else referee.judge(answer.values)
        if answer.bound == math.inf or (answer.optimal and not broken):
            return  # the checker's profit is exact, where the library's bound is rounded
        on_bound(answer.bound)
        if answer.values is not None and broken:
            referee.follow(answer.values)
        for rows in broken:
            library.add(rows)
        yield
