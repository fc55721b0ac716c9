"""A project as one file: a zip of `project.json`, and its layers in `files/` by digest."""

from functools import partial
from typing import Literal

from pydantic import Field, ValidationError

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.json_text import parse_json
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.validation import place, validated
from pipeplan.core.base.words import examples
from pipeplan.core.formats.result_record import Record, ResultRecord
from pipeplan.core.problems.registry import problem_of
from pipeplan.core.readers.zips import Unpacker
from pipeplan.core.report.exports import zipped
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.workspace.editing.inputs import Inputs, name_of
from pipeplan.core.workspace.runs import run_log
from pipeplan.core.workspace.storage import contents
from pipeplan.core.workspace.storage.records import (
    InputsRecord,
    OutputRecord,
    RequestRecord,
    digest_of,
)
from pipeplan.core.workspace.workspace import Workspace, add_project, add_scenario

SUFFIX = "pipeplan"
_INDEX = "project.json"
_AGAIN = marked("Export the project again.")


class _Run(Record):
    request: RequestRecord
    output: OutputRecord
    draws: dict[int, ResultRecord] = Field(default_factory=dict)


class _Scenario(Record):
    inputs: InputsRecord
    runs: list[_Run] = Field(fail_fast=True)  # a small zip can hold millions of wrong ones


class _Project(Record):
    format: Literal["pipeplan-project"]
    version: Literal[1, 2]  # in version 1, no run has snapshots
    name: str
    scenarios: list[_Scenario] = Field(min_length=1, fail_fast=True)

    @property
    def digests(self) -> set[str]:
        requests = (run.request for each in self.scenarios for run in each.runs)
        records: list[InputsRecord | RequestRecord] = [
            *(each.inputs for each in self.scenarios),
            *requests,
        ]
        return set().union(*(record.digests for record in records))


def exported(workspace: Workspace, project: int) -> bytes:
    """Return a project's file, with every scenario that is not in the bin, and all their runs."""
    query = "SELECT id, inputs FROM scenarios WHERE project = ? AND NOT deleted ORDER BY id"
    with workspace.database.reading() as db:
        (name,) = db.execute("SELECT name FROM projects WHERE id = ?", (project,)).fetchone()
        scenarios = [
            _Scenario(
                inputs=InputsRecord.model_validate_json(inputs),
                runs=[
                    _Run(request=request, output=output, draws=run_log.stored_draws(db, run))
                    for run, _, request, output in run_log.stored_runs(db, "scenario", number)
                ],
            )
            for number, inputs in db.execute(query, (project,))
        ]
    index = _Project(format="pipeplan-project", version=2, name=name, scenarios=scenarios)
    fetch = partial(contents.fetch, workspace.database)
    files = {f"files/{digest}": fetch(digest) for digest in sorted(index.digests)}
    return zipped({_INDEX: index.model_dump_json().encode()} | files)


def import_project(workspace: Workspace, name: str, content: bytes) -> int:
    """Add a file's project beside those that are there. Return the id of its first scenario."""
    index, files = _read(name, content)
    with workspace.database.writing() as db:
        for file in files.values():
            contents.keep(db, file)
        project = add_project(db, index.name)
        numbers = [add_scenario(db, project, each.inputs, used=0) for each in index.scenarios]
        for number, scenario in zip(numbers, index.scenarios, strict=True):
            for run in scenario.runs:
                added = run_log.add_run(db, number, run.request)
                run_log.set_output(db, added, run.output)
                run_log.add_draws(db, added, run.draws)
    return numbers[0]


def scenario_in(name: str, content: bytes, wanted: str | None) -> Inputs:
    """Return the scenario of a name from a project's file, or else its only one."""
    index, files = _read(name, content)
    names = [name_of(each.inputs.draft) for each in index.scenarios]
    found = [each for k, each in enumerate(index.scenarios) if wanted in {None, names[k]}]
    if len(found) == 1:
        return found[0].inputs.inputs(files.__getitem__)
    quoted = examples((f'"{each}"' for each in names), 20)
    cure = tr("Choose one with --scenario: {names}.", names=quoted)
    if wanted and found:
        cause = tr('It has {count} scenarios named "{name}".', count=len(found), name=wanted)
        cure = tr("Rename one.")
    elif wanted:
        cause = tr('It has no scenarios named "{name}".', name=wanted)
    else:
        cause = tr("It has {count} scenarios.", count=len(found))
    raise InputError(Fault(name, "", cause, cure))


def _read(name: str, content: bytes) -> tuple[_Project, dict[str, bytes]]:
    members = Unpacker().unpack(name, content, lambda _: True)
    if _INDEX not in members:
        raise InputError(Fault(name, "", tr("This is not a Pipeplan project."), tr(_AGAIN)))
    index = validated(_Project, parse_json(name, members[_INDEX]), name)
    stored = {digest_of(file): file for path, file in members.items() if path != _INDEX}
    if not index.digests <= stored.keys():
        raise InputError(
            Fault(name, "", tr("A layer in it is missing or has been changed."), tr(_AGAIN))
        )
    for scenario in index.scenarios:
        for inputs in (scenario.inputs, *(run.request.inputs for run in scenario.runs)):
            _check_shape(name, inputs.draft)
        for run in scenario.runs:
            if not _is_whole(run, scenario):
                raise InputError(Fault(name, "", tr("A run in it is incomplete."), tr(_AGAIN)))
    return index, {digest: stored[digest] for digest in index.digests}


def _is_whole(run: _Run, scenario: _Scenario) -> bool:
    """Tell whether a run says what it was asked, and has the cases and draws for that."""
    request = run.request
    parts = request.fingerprints, run.output.results, request.snapshots or request.variants
    drafts = (each.draft for each in (scenario.inputs, request.inputs, *request.variants))
    if {len(request.variants)} != set(map(len, parts)) or len(set(map(problem_of, drafts))) > 1:
        return False
    try:
        return request.study().fits(len(request.variants), run.draws)
    except ValidationError:
        return False


def _check_shape(name: str, draft: Draft) -> None:
    """Let through the faults that can be typed into a page, which the pages can also show."""
    try:
        problem_of(draft).model.model_validate(draft)
    except ValidationError as error:
        for fault in error.errors():
            table, *keys = path = fault["loc"]
            kind, where = fault["type"], f'"{name_of(draft)}", {place(path)}'
            if kind == "extra_forbidden":
                cause = tr("This release does not know the key.")
                raise InputError(Fault(name, where, cause, tr("Upgrade Pipeplan."))) from None
            lacking = kind == "missing" and table in {"economics", "budgets"}
            odd_years = table == "horizon" and keys != ["km_per_period"]
            if kind.endswith("_type") or lacking or odd_years or table == "problem":
                raise InputError(
                    Fault(name, where, tr("The value is damaged."), tr(_AGAIN))
                ) from None
