"""The functions of the public Python API."""

from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from threading import Event

from pipeplan.core.case import Case, load_case, sharing_a_graph
from pipeplan.core.files import read_file
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.report.exports import save_result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Progress
from pipeplan.solver.steiner import checker
from pipeplan.solver.steiner import solve as steiner
from pipeplan.solver.steiner.checker import Verdict
from pipeplan.solver.steiner.instance import Instance, Plan
from pipeplan.solver.steiner.result import Result
from pipeplan.solver.steiner.together import solve_together

__all__ = [
    "InputError",
    "Plan",
    "Result",
    "Settings",
    "check",
    "compare",
    "export",
    "load",
    "solve",
]


def load(path: str | PathLike[str]) -> Case | Instance:
    """Read a scenario (``.toml``) with its layers, or an instance (``.json``).

    Raises
    ------
    InputError
        With every problem that was found.
    """
    path = Path(path)
    match path.suffix.lower():
        case ".toml":
            return load_case(path)
        case ".json":
            return read_instance(path.name, read_file(path))
    cure = "Give a scenario (.toml) or an instance (.json)."
    raise InputError(Problem(path.name, "", "This kind of file cannot be solved.", cure))


def solve(
    problem: Case | Instance,
    settings: Settings | None = None,
    *,
    starts: Iterable[Plan] = (),
    on_progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Result:
    """Find the best plan that the time allows, and prove how good it is.

    Parameters
    ----------
    problem
        What `load` returned.
    settings
        The time limit, gap and engine.
    starts
        Plans to start from. Those that do not fit the problem are passed over.
    on_progress
        Called when the plan or the bound improves, with `seconds`, `profit`, `bound` and `gap`.
    cancel
        Set it from another thread to stop with the best plan so far.
    """
    job = steiner.Job(_instance(problem), settings or Settings(), tuple(starts))
    return steiner.solve(job, on_progress, cancel)


def compare(
    problems: Iterable[Case | Instance],
    settings: Settings | None = None,
    *,
    on_progress: Callable[[int, Progress], None] | None = None,
    cancel: Event | None = None,
) -> list[tuple[Case | Instance, Result]]:
    """Solve several problems, each for the time limit, offering every plan to all the others.

    Scenarios with the same routes are staged alike first. So each result comes with the problem
    that it belongs to: use that one with `check` and `export`.
    """
    given = list(problems)
    cases = [(each.scenario, each.network) for each in given if isinstance(each, Case)]
    shared = iter(sharing_a_graph(cases))
    solved = [next(shared) if isinstance(each, Case) else each for each in given]
    jobs = [steiner.Job(_instance(each), settings or Settings()) for each in solved]
    return list(zip(solved, solve_together(jobs, on_progress, cancel), strict=True))


def check(problem: Case | Instance, plan: Plan) -> Verdict:
    """Recompute a plan. The verdict has its `profit`, `valid` and every one of its `violations`."""
    return checker.check(_instance(problem), plan)


def export(problem: Case | Instance, result: Result, folder: str | PathLike[str]) -> None:
    """Write the files that ``pipeplan solve`` writes."""
    save_result(problem, result, Path(folder))


def _instance(problem: Case | Instance) -> Instance:
    return problem.instance if isinstance(problem, Case) else problem
