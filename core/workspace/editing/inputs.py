"""What a planner has entered for one scenario: the draft and the uploads."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import base_name, uploaded
from pipeplan.core.base.language import language, tr
from pipeplan.core.base.validation import validated
from pipeplan.core.base.words import examples
from pipeplan.core.case.case import Case
from pipeplan.core.layers.loading import layer_files
from pipeplan.core.problems.problem import AnyCase, Problem
from pipeplan.core.problems.registry import problem_of
from pipeplan.core.readers.opening import companions
from pipeplan.core.scenario.scenario_file import Draft, draft_of, read_draft, write_draft
from pipeplan.core.scenario.slots import Slot, layer_slots, specs_of
from pipeplan.core.transport.case import FlowCase
from pipeplan.core.workspace.editing.uploads import layers_among

Path = tuple[str | int, ...]  # of keys into a draft

_BESIDE_THE_PLAN = {"name", "pipe_sizes", "report", "stress", "tariff"}


@dataclass
class Inputs:
    """The draft keeps whatever was entered, right or wrong; `case` says what is wrong."""

    draft: Draft
    files: dict[str, bytes] = field(default_factory=dict)
    attachments: dict[str, bytes] = field(default_factory=dict)  # by "kind/name"
    _built: tuple[object, AnyCase | InputError] | None = field(default=None, compare=False)
    _flat: "Inputs | None" = field(default=None, compare=False, kw_only=True)

    @property
    def name(self) -> str:
        """The scenario's name."""
        return name_of(self.draft)

    @property
    def problem(self) -> Problem:
        """The problem that it is a scenario of."""
        return problem_of(self.draft)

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

    def file_of(self, *slot: str | int) -> str | None:
        """Return the name of the file that the scenario wants for a layer."""
        return base_name(self.get((*slot, "file"), "")) or None

    def upload(self, role: str, name: str, content: bytes) -> None:
        """Take a layer that is one file."""
        self.upload_files(role, {name: content})

    def upload_files(self, role: str, contents: Mapping[str, bytes]) -> None:
        """Take a layer's files. Choices of columns and filters stay if it has the same name."""
        layers = layers_among(contents, self.file_of(role))
        if len(layers) != 1:
            cause = (
                tr("These are several layers.") if layers else tr("There is no layer among these.")
            )
            cure = tr("Give each box one file, or all the files of one shapefile.")
            raise InputError(Fault(examples(contents), "", cause, cure))
        ((name, files),) = layers.items()
        self._take((role,), name, files)

    def upload_terrain(self, contents: Mapping[str, bytes], settings: Draft) -> None:
        """Add terrain layers with some settings. One of a known name replaces that one's files."""
        for name, files in layers_among(contents, None).items():
            terrain = self.draft.setdefault("terrain", [])
            known = [
                k
                for k, part in enumerate(terrain)
                if self.file_of("terrain", k) == name
                and (name not in self.files or settings.keys() <= part.keys())
            ]
            if not known:
                terrain.append(settings | {"file": name})
            self._take(("terrain", known[0] if known else len(terrain) - 1), name, files)

    def load_scenario(self, name: str, content: bytes) -> None:
        """Replace the draft by a scenario file, unless that has problems. Uploads stay."""
        draft = read_draft(name, content)
        if (problem := problem_of(draft)) is not self.problem:
            raise InputError(replace(problem.wrong_section(), file=name))
        problem.validated(draft, name)
        paths: dict[str, str] = {}
        for slot, part in layer_slots(draft).items():
            spec = validated(specs_of(draft)[slot[0]], part, name)
            part.update(spec.model_dump(exclude_unset=True))  # the forms expect codes in lists
            short = base_name(spec.file)
            shared = paths.setdefault(short, spec.file) != spec.file
            part["file"] = _prefix(slot) * shared + short
        self.draft = draft

    def scenario_file(self) -> bytes:
        """Return the draft as a scenario file."""
        return write_draft(self.draft).encode()

    def layer_files(self) -> dict[str, bytes]:
        """Return the uploads that the scenario uses, by name."""
        return self.files_of(layer_slots(self.draft))

    def mark_served(self, town: str, *, served: bool) -> None:
        """Overrule the layer on whether a town is served already."""
        for key, wanted in (("served_ids", served), ("unserved_ids", not served)):
            ids = [other for other in self.get(("towns", key), []) if other != town]
            self.set(("towns", key), [*ids, town] if wanted else ids or None)

    def case(self) -> Case:
        """Return the case of a scenario of towns, or raise its problems."""
        if isinstance(case := self.any_case(), Case):
            return case
        raise InputError(self.problem.wrong_section())

    def case_without_sizes(self) -> Case | None:
        """Return the case as it is at one price, unless that has problems too."""
        flat = self._flat = self._flat or Inputs({})  # it keeps its case from one call to the next
        flat.become(self)
        flat.draft = {k: v for k, v in flat.draft.items() if k not in {"sizing", "pipe_sizes"}}
        try:
            return flat.case()
        except InputError:  # they come up again once the sizes are put right
            return None

    def flow_case(self) -> FlowCase:
        """Return the case of a transport scenario, or raise its problems."""
        if isinstance(case := self.any_case(), FlowCase):
            return case
        raise InputError(self.problem.wrong_section())

    def any_case(self) -> AnyCase:
        """Return the case of the draft as it stands, or raise its problems."""
        # From a copy, since the next entry may come in while a large network is being built.
        now, known = self.copy(), self._built
        wanted = now.draft, now.files, language()
        if known is None or known[0] != wanted:
            known = self._built = wanted, _build(now)
        if isinstance(built := known[1], InputError):
            raise InputError(*built.problems)
        return built

    def build_again(self) -> None:
        """Forget the case, or its problems."""
        self._built = self._flat = None

    def fingerprint(self) -> str:
        """Return that of the instance that this release makes of them; "" if it makes none."""
        try:
            return self.any_case().instance.fingerprint
        except InputError:
            return ""

    def attach(self, kind: str, name: str, content: bytes) -> None:
        """Keep a file that is no layer, in place of the last of its kind."""
        self.detach(kind)
        self.attachments[f"{kind}/{name}"] = content

    def detach(self, kind: str) -> None:
        """Drop the file of a kind."""
        self.attachments = {k: v for k, v in self.attachments.items() if k.split("/")[0] != kind}

    def attachment(self, kind: str) -> tuple[str, bytes] | None:
        """Return the name and content of the file of a kind."""
        named = ((*key.partition("/"), content) for key, content in self.attachments.items())
        return next(((name, content) for own, _, name, content in named if own == kind), None)

    def copy(self) -> "Inputs":
        """Return the inputs as they stand, safe from later edits."""
        return Inputs(copy.deepcopy(self.draft), dict(self.files), dict(self.attachments))

    def equals(self, other: "Inputs") -> bool:
        """Tell whether other inputs are the same in every part."""
        same_files = (self.files, self.attachments) == (other.files, other.attachments)
        return same_files and self.draft == other.draft

    def become(self, other: "Inputs") -> None:
        """Take on other inputs."""
        taken = other.copy()
        self.draft, self.files, self.attachments = taken.draft, taken.files, taken.attachments

    def plans_alike(self, other: "Inputs") -> bool:
        """Tell whether other inputs differ in nothing that bears on the plan."""
        beside = _BESIDE_THE_PLAN - ({"pipe_sizes"} if self.draft.get("sizing") else set())
        own, others = (
            {k: v for k, v in each.draft.items() if v and k not in beside} for each in (self, other)
        )
        return own == others and self.layer_files() == other.layer_files()

    def _take(self, slot: Slot, name: str, files: dict[str, bytes]) -> None:
        others = self.files_of(layer_slots(self.draft).keys() - {slot})
        if any(others.get(key, content) != content for key, content in files.items()):
            name, files = _prefix(slot) + name, {_prefix(slot) + k: v for k, v in files.items()}
        own, wanted = self.files_of([slot]), self.file_of(*slot)
        if name == wanted or (wanted and not own):  # a loaded scenario describes it
            self.set((*slot, "file"), name)
        else:
            self.set(slot, {"file": name})
        # The parts of a shapefile may come one by one, but a new .shp starts afresh.
        afresh = name != wanted or (name in files and own.get(name, files[name]) != files[name])
        self.files = others | ({} if afresh else own) | files

    def files_of(self, slots: Iterable[Slot]) -> dict[str, bytes]:
        """Return the uploads that some layers use, by name."""
        names = (self.file_of(*slot) or "" for slot in slots)
        return {key: self.files[key] for name in names for key in companions(name, self.files)}


def _build(inputs: Inputs) -> AnyCase | InputError:
    if lacking := inputs.problem.lacking(inputs.draft):
        return InputError(*lacking)
    try:
        return inputs.problem.case_of(inputs.draft, "", uploaded(inputs.files))
    except InputError as error:
        return error


def inputs_of(case: AnyCase) -> Inputs:
    """Return inputs that build a case again."""
    draft = draft_of(case.scenario)
    files = layer_files(draft, case.files)
    return Inputs(draft, {base_name(name): content for name, content in files.items()})


def name_of(draft: Draft) -> str:
    """Return a draft's name, or the default for one."""
    return str(draft.get("name") or "").strip() or "Scenario"


def _prefix(slot: Slot) -> str:
    """Return what tells a layer's file from another layer's of the same name."""
    return "".join(f"{part}-" for part in slot)
