"""The functions of the public Python API."""

from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from pathlib import Path
from threading import Event
from typing import NamedTuple
from weakref import WeakKeyDictionary

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.files import Files, files_in, read_file, uploaded
from pipeplan.core.base.language import language as language_in_use
from pipeplan.core.base.language import speaking, tr
from pipeplan.core.base.validation import valid_language
from pipeplan.core.batch.pool import Here
from pipeplan.core.batch.related_jobs import solve_related
from pipeplan.core.case.case import Case, cases_of, sharing_a_graph
from pipeplan.core.formats.dow_file import read_dow
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.formats.stp_file import read_stp
from pipeplan.core.formats.tree_input import TreeInput, instance_of
from pipeplan.core.problems.problem import AnyCase, Solvable, any_instance_of
from pipeplan.core.problems.registry import problem_for, problem_of
from pipeplan.core.problems.result_files import save_results
from pipeplan.core.problems.towns import TOWNS
from pipeplan.core.report.logo import logo_address
from pipeplan.core.scenario.scenario_file import Draft, read_draft
from pipeplan.core.transport.case import Transport
from pipeplan.solver.options import BudgetMode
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


class _Origin(NamedTuple):
    """The language of a case's findings and generated names, and how to build it in another."""

    language: str
    build: Callable[[], Solvable]


_origins: WeakKeyDictionary[AnyCase, _Origin] = WeakKeyDictionary()


def load(
    path: str | PathLike[str],
    *,
    periods: int | None = None,
    budget: BudgetMode | None = None,
    scenario: str | None = None,
    uncapacitated: bool = False,
    language: str | None = None,
    report: Draft | None = None,
) -> Solvable:
    """Read a scenario (``.toml``) with its layers, an instance (``.json``), an STP or a DOW file.

    `periods` and `budget` put Faria's benchmark limits on an STP file (``.stp``, ``.stp.gz``).
    Of a project (``.pipeplan``), it reads the `scenario` of that name, or else the only one.
    `uncapacitated` sets aside the capacities of a transport scenario or a DOW file (``.dow``).
    `language` is that of its errors, findings and exports: ``en`` (default), ``pt-BR`` or ``de``.
    `report` has keys that replace those of a scenario's ``[report]``: ``logo``, ``approvals``.

    Raises
    ------
    InputError
        With every problem that was found.
    """
    with speaking(language_in_use() if language is None else valid_language(language, "language")):
        build = _builder(Path(path), periods, budget, scenario, report or {})
        if uncapacitated:
            build = partial(_uncapacitated, build, Path(path).name)
        if isinstance(problem := build(), AnyCase):
            _origins[problem] = _Origin(language_in_use(), build)
    return problem


def _uncapacitated(build: Callable[[], Solvable], name: str) -> Solvable:
    if isinstance(problem := build(), Transport):
        return problem.uncapacitated()
    cause = tr("Only transport flows have capacities to set aside.")
    raise InputError(Fault(name, "", cause, tr('Leave out "uncapacitated".')))


def _builder(
    path: Path,
    periods: int | None,
    budget: BudgetMode | None,
    scenario: str | None,
    letterhead: Draft,
) -> Callable[[], Solvable]:
    if letterhead and path.suffix.lower() not in {".toml", ".pipeplan"}:
        raise _no_report(path.name)
    if scenario is not None and path.suffix.lower() != ".pipeplan":
        cause = tr("A scenario can be chosen by name only in a project file (.pipeplan).")
        raise InputError(Fault(path.name, "", cause, tr("Leave the name out.")))
    if path.name.lower().endswith((".stp", ".stp.gz")):
        return partial(read_stp, path.name, read_file(path), periods, budget)
    if periods is not None or budget is not None:
        cause = tr("Periods and a budget rule can be given only for an STP file.")
        raise InputError(Fault(path.name, "", cause, tr("Set them in the file itself.")))
    match path.suffix.lower():
        case ".toml":
            draft = read_draft(path.name, read_file(path))
            return _signed(draft, path.name, files_in(path.parent), letterhead)
        case ".pipeplan":
            draft, files = _in_a_project(path, scenario)
            return _signed(draft, path.name, files, letterhead)
        case ".json":
            return partial(read_instance, path.name, read_file(path))
        case ".dow":
            return partial(read_dow, path.name, read_file(path))
    cure = tr("Give a scenario (.toml), a project (.pipeplan), an instance (.json), .stp or .dow.")
    raise InputError(Fault(path.name, "", tr("This kind of file cannot be solved."), cure))


def _in_a_project(path: Path, scenario: str | None) -> tuple[Draft, Files]:
    # Only here, as the workspace loads every study.
    from pipeplan.core.workspace.editing.filing import logo_among  # noqa: PLC0415
    from pipeplan.core.workspace.project_file import scenario_in  # noqa: PLC0415

    inputs = scenario_in(path.name, read_file(path), scenario)
    return inputs.draft, uploaded(inputs.files | logo_among(inputs))


def _signed(draft: Draft, name: str, files: Files, letterhead: Draft) -> Callable[[], Solvable]:
    """Put a letterhead over a scenario's own. A bad logo is reported now, not after the solve."""
    problem, own = problem_of(draft), draft.get("report", {})
    if letterhead and problem is not TOWNS:
        raise _no_report(name)
    if letterhead and isinstance(own, dict):
        draft = draft | {"report": (own := own | letterhead)}
    if isinstance(given := letterhead.get("logo"), str):
        files = partial(_with_file, given, read_file(Path(given)), files)

    def build() -> Solvable:
        faults = Faults()
        with faults.gathering():
            case = problem.case_of(draft, name, files)
        with faults.gathering():
            if isinstance(own, dict) and isinstance(logo := own.get("logo"), str) and logo:
                logo_address(logo, files(logo))
        faults.raise_any()
        return case

    return build


def _with_file(own: str, content: bytes, others: Files, name: str) -> bytes:
    return content if name == own else others(name)


def _no_report(name: str) -> InputError:
    cause = tr("Only a scenario of towns has a report with a logo and approvals.")
    return InputError(Fault(name, "", cause, tr("Leave them out.")))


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
    """Stage the scenarios among some problems alike, in the language of the first."""
    given = []
    for problem in problems:
        if isinstance(problem, Transport):
            raise InputError(
                Fault("", "", tr("Transport flows cannot be compared."), tr("Solve each."))
            )
        given.append(problem)
    cases = [each for each in given if isinstance(each, Case)]
    shared = iter(_staged_alike(cases) if cases else ())
    return [next(shared) if isinstance(each, Case) else each for each in given]


def _staged_alike(cases: list[Case]) -> list[Case]:
    build = partial(cases_of, [(each.scenario, each.files) for each in cases])
    with speaking(code := _language_of(cases[0])):
        if all(_language_of(each) == code for each in cases):
            shared = sharing_a_graph([(each.scenario, each.network, each.files) for each in cases])
        else:
            shared = build()
    for index, case in enumerate(shared):
        _origins[case] = _Origin(code, partial(lambda k: build()[k], index))
    return shared


def _origin_of(problem: Solvable) -> _Origin | None:
    return _origins.get(problem) if isinstance(problem, AnyCase) else None


def _language_of(problem: Solvable) -> str:
    return origin.language if (origin := _origin_of(problem)) else language_in_use()


def check(problem: Solvable, plan: Plan) -> Verdict:
    """Recompute a plan. The verdict has its `profit`, `valid` and every one of its `violations`."""
    return problem_for(problem).solver.check(any_instance_of(problem), plan)


def export(
    problem: Solvable, result: Result, folder: str | PathLike[str], *, language: str | None = None
) -> None:
    """Write the files that ``pipeplan solve`` writes: all of them, or else none of the old go.

    Their `language` is by default the one in which the problem was loaded.
    """
    code = _language_of(problem) if language is None else valid_language(language, "language")
    with speaking(code):
        if (origin := _origin_of(problem)) and origin.language != code:
            problem = origin.build()
        save_results(Path(folder), {"": (problem, result)})
