"""The functions of the public Python API."""

from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from threading import Event

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import files_in, read_file, uploaded
from pipeplan.core.batch.pool import Here
from pipeplan.core.batch.related_jobs import solve_related
from pipeplan.core.case.case import Case, sharing_a_graph
from pipeplan.core.formats.dow_file import read_dow
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.formats.stp_file import BudgetMode, read_stp
from pipeplan.core.formats.tree_input import TreeInput, instance_of
from pipeplan.core.problems.problem import Solvable, any_instance_of
from pipeplan.core.problems.registry import problem_for, problem_of
from pipeplan.core.problems.result_files import save_results
from pipeplan.core.scenario.scenario_file import read_draft
from pipeplan.core.transport.case import Transport
from pipeplan.core.workspace.project_file import scenario_in
from pipeplan.solver.result import Plan, Result, Verdict
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Progress
from pipeplan.solver.steiner import solve as steiner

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


def load(
    path: str | PathLike[str],
    *,
    periods: int | None = None,
    budget: BudgetMode | None = None,
    scenario: str | None = None,
    uncapacitated: bool = False,
) -> Solvable:
    """Read a scenario (``.toml``) with its layers, an instance (``.json``), an STP or a DOW file.

    `periods` and `budget` put Faria's benchmark limits on an STP file (``.stp``, ``.stp.gz``).
    Of a project (``.pipeplan``), it reads the `scenario` of that name, or else the only one.
    `uncapacitated` sets aside the capacities of a transport scenario or a DOW file (``.dow``).

    Raises
    ------
    InputError
        With every problem that was found.
    """
    problem = _read(Path(path), periods, budget, scenario)
    if not uncapacitated:
        return problem
    if isinstance(problem, Transport):
        return problem.uncapacitated()
    cause = "Only transport flows have capacities to set aside."
    raise InputError(Fault(Path(path).name, "", cause, 'Leave out "uncapacitated".'))


def _read(
    path: Path, periods: int | None, budget: BudgetMode | None, scenario: str | None
) -> Solvable:
    if scenario is not None and path.suffix.lower() != ".pipeplan":
        cause = "A scenario can be chosen by name only in a project file (.pipeplan)."
        raise InputError(Fault(path.name, "", cause, "Leave the name out."))
    if path.name.lower().endswith((".stp", ".stp.gz")):
        return read_stp(path.name, read_file(path), periods, budget)
    if periods is not None or budget is not None:
        cause = "Periods and a budget rule can be given only for an STP file."
        raise InputError(Fault(path.name, "", cause, "Set them in the file itself."))
    match path.suffix.lower():
        case ".toml":
            draft = read_draft(path.name, read_file(path))
            return problem_of(draft).case_of(draft, path.name, files_in(path.parent))
        case ".pipeplan":
            inputs = scenario_in(path.name, read_file(path), scenario)
            return inputs.problem.case_of(inputs.draft, path.name, uploaded(inputs.files))
        case ".json":
            return read_instance(path.name, read_file(path))
        case ".dow":
            return read_dow(path.name, read_file(path))
    cure = "Give a scenario (.toml), a project (.pipeplan), an instance (.json), .stp or .dow."
    raise InputError(Fault(path.name, "", "This kind of file cannot be solved.", cure))


def solve(
    problem: Solvable,
    settings: Settings | None = None,
    *,
    starts: Iterable[Plan] = (),
    on_progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Result:
    """Find the best plan that the time allows, and prove how good it is.

    For transport flows, `profit` is minus the total cost and `bound` minus the least possible.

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
        Calls never overlap, but may come from any of the solver's threads.
    cancel
        Set it from another thread to stop with the best plan so far.
    """
    solver = problem_for(problem).solver
    job = solver.job(any_instance_of(problem), settings or Settings(), tuple(starts))
    return solver.solve(job, on_progress, cancel)


def compare(
    problems: Iterable[Solvable],
    settings: Settings | None = None,
    *,
    on_progress: Callable[[int, Progress], None] | None = None,
    cancel: Event | None = None,
) -> list[tuple[TreeInput, Result]]:
    """Solve several problems, each for the time limit, offering every plan to all the others.

    Scenarios with the same routes are staged alike first. So each result comes with the problem
    that it belongs to: use that one with `check` and `export`.
    """
    solved = on_one_graph(problems)
    jobs = [steiner.Job(instance_of(each), settings or Settings()) for each in solved]
    results = solve_related(jobs, Here(), cancel, on_news=on_progress)
    return list(zip(solved, results, strict=True))


def on_one_graph(problems: Iterable[Solvable]) -> list[TreeInput]:
    """Stage the scenarios among some problems alike."""
    given = []
    for problem in problems:
        if isinstance(problem, Transport):
            raise InputError(Fault("", "", "Transport flows cannot be compared.", "Solve each."))
        given.append(problem)
    cases = [(each.scenario, each.network, each.files) for each in given if isinstance(each, Case)]
    shared = iter(sharing_a_graph(cases))
    return [next(shared) if isinstance(each, Case) else each for each in given]


def check(problem: Solvable, plan: Plan) -> Verdict:
    """Recompute a plan. The verdict has its `profit`, `valid` and every one of its `violations`."""
    return problem_for(problem).solver.check(any_instance_of(problem), plan)


def export(problem: Solvable, result: Result, folder: str | PathLike[str]) -> None:
    """Write the files that ``pipeplan solve`` writes: all of them, or else none of the old go."""
    save_results(Path(folder), {"": (problem, result)})
