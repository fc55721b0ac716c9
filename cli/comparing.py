"""The work of `pipeplan compare`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import typer

from pipeplan.cli import terminal
from pipeplan.cli.solving import Solving
from pipeplan.core import api
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.case.case import Case
from pipeplan.core.plan.tax_words import tax_note
from pipeplan.core.problems.result_files import files_of, save_results
from pipeplan.core.report.handover import PLAIN
from pipeplan.core.report.printing import section_html
from pipeplan.core.studies import comparison
from pipeplan.core.studies.side_by_side import SideBySide, SideBySideAnswer


def compare(
    first: Path, second: Path, out: Path, values: Sequence[object], scheduler: str | None
) -> None:
    """Solve two scenarios together, and print their difference."""
    settings, problems = terminal.prepared([first, second], values, _comparable)
    cases = [each for each in api.on_one_graph(problems) if isinstance(each, Case)]
    names = [*files_of(out, dict(zip("ab", cases, strict=True))), *SideBySide.files, "compare.html"]
    with terminal.working(cases, out, names, scheduler) as interrupts:
        solving = Solving(out, scheduler, interrupts)
        a, b = solving.outcomes(cases, settings)
        both, answer = {"a": (a.case, a.result), "b": (b.case, b.result)}, SideBySideAnswer([a, b])
        page = partial(section_html, answer.section().noting_tax([a, b]), a, PLAIN.origin(a.case))
        save_results(out, both, {**answer.writers(PLAIN), "compare.html": page})
    for folder, (case, result) in both.items():
        terminal.report(case, result, out / folder)
    typer.echo(comparison.difference_in_words(a, b))
    if note := tax_note(a.case.scenario, b.case.scenario):
        typer.echo(note)
    solving.end(has_answer=bool(a.result.plan and b.result.plan))


def _comparable(file: Path) -> Case:
    if isinstance(case := api.load(file), Case):
        return case
    cause = tr("Only scenarios of towns can be compared.")
    raise InputError(Fault(file.name, "", cause, tr("Give two .toml files of towns.")))
