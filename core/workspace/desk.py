"""One scenario as a planner works on it: the edits, the uploads and the runs."""

import copy
from dataclasses import dataclass, field
from typing import Any

from pipeplan.core.case import Case, case_of
from pipeplan.core.files import base_name, uploaded
from pipeplan.core.formats.scenario_file import Draft, read_draft, scenario_of, write_draft
from pipeplan.core.layers.loading import SPECS
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.studies.comparison import budget_variants
from pipeplan.core.workspace.run import Run
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.instance import Plan

Path = tuple[str | int, ...]  # of keys into a draft


@dataclass
class Desk:
    """The draft keeps whatever was entered, right or wrong; `case` says what is wrong."""

    draft: Draft
    files: dict[str, bytes] = field(default_factory=dict)
    runs: dict[str, Run] = field(default_factory=dict)  # "plan" and "comparison"
    _run_inputs: dict[str, object] = field(default_factory=dict)
    _built: tuple[object, Case | InputError] | None = None

    def get(self, path: Path, default: Any = None) -> Any:  # noqa: ANN401  # a draft holds anything
        """Return a value of the draft."""
        value: Any = self.draft
        try:
            for key in path:
                value = value[key]
        except LookupError:
            return default
        return value

    def set(self, path: Path, value: object) -> None:
        """Change a value of the draft; None removes it."""
        table: Any = self.draft
        for key in path[:-1]:
            table = table.setdefault(key, {}) if isinstance(key, str) else table[key]
        table[path[-1]] = value
        if value is None:
            del table[path[-1]]

    def file_of(self, role: str) -> str | None:
        """Return the name of the file that the scenario wants for a layer."""
        return base_name(self.get((role, "file"), "")) or None

    def upload(self, role: str, name: str, content: bytes) -> None:
        """Take a layer. Choices of columns and filters stay if the file has the same name."""
        others = {self.file_of(other) for other in SPECS if other != role}
        if name in others and self.files.get(name, content) != content:
            name = f"{role}-{name}"
        awaited = self.file_of(role) not in {None, *self.files}  # a loaded scenario describes it
        if awaited or name == self.file_of(role):
            self.set((role, "file"), name)
        else:
            self.set((role,), {"file": name})
        self.files = {key: self.files[key] for key in self.files.keys() & others} | {name: content}

    def load_scenario(self, name: str, content: bytes) -> None:
        """Replace the draft by a scenario file, unless that has problems. Uploads stay."""
        draft = read_draft(name, content)
        scenario = scenario_of(draft, name)
        for role in SPECS:
            if spec := getattr(scenario, role):
                draft[role] |= {"file": base_name(spec.file), "where": dict(spec.where)}
        for key in ("served_ids", "unserved_ids"):
            draft["towns"][key] = list(getattr(scenario.towns, key))
        self.draft = draft

    def scenario_file(self) -> bytes:
        """Return the draft as a scenario file."""
        return write_draft(self.draft).encode()

    def layer_files(self) -> dict[str, bytes]:
        """Return the uploads that the scenario uses, by name."""
        used = {self.file_of(role) for role in SPECS}
        return {name: content for name, content in self.files.items() if name in used}

    def mark_served(self, town: str, *, served: bool) -> None:
        """Overrule the layer on whether a town is served already."""
        for key, wanted in (("served_ids", served), ("unserved_ids", not served)):
            ids = [other for other in self.get(("towns", key), []) if other != town]
            self.set(("towns", key), [*ids, town] if wanted else ids or None)

    def case(self) -> Case:
        """Return the case of the draft as it stands, or raise its problems."""
        inputs = self._inputs()
        if self._built is None or self._built[0] != inputs:
            self._built = inputs, self._build()
        if isinstance(built := self._built[1], InputError):
            raise InputError(*built.problems)
        return built

    @property
    def busy(self) -> bool:
        """Whether a run is going on."""
        return any(run.running for run in self.runs.values())

    def solve(self, settings: Settings) -> None:
        """Start looking for a plan."""
        self._start("plan", [self.case()], settings)

    def compare(self, settings: Settings) -> None:
        """Start comparing one budget with split budgets."""
        self._start("comparison", budget_variants(self.case()), settings)

    def changed_since(self, kind: str) -> bool:
        """Tell whether the scenario is no longer the one that a run solved."""
        return self._run_inputs[kind] != self._inputs()

    def _start(self, kind: str, cases: list[Case], settings: Settings) -> None:
        outcomes = [outcome for run in self.runs.values() for outcome in run.outcomes]
        starts: list[Plan] = [outcome.plan for outcome in outcomes]
        if kind in self.runs:
            self.runs[kind].stop()  # once replaced, nobody could
        self.runs[kind] = Run(cases, settings, starts)
        self._run_inputs[kind] = self._inputs()

    def _inputs(self) -> object:
        return copy.deepcopy(self.draft), dict(self.files)

    def _build(self) -> Case | InputError:
        if "towns" not in self.draft:
            return InputError(
                Problem("", "", "There is no towns layer yet.", "Upload one on the Data page.")
            )
        try:
            return case_of(self.draft, "", uploaded(self.files))
        except InputError as error:
            return error
