"""What a planner has entered for one scenario: the draft and the uploads."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pipeplan.core.case import Case
from pipeplan.core.files import base_name, uploaded
from pipeplan.core.flows.case import FlowCase
from pipeplan.core.flows.scenario import FlowScenario, is_transport
from pipeplan.core.formats.scenario_file import (
    Draft,
    draft_of,
    read_draft,
    scenario_of,
    write_draft,
)
from pipeplan.core.formats.validation import validated
from pipeplan.core.layers.loading import Slot, layer_files, layer_slots, specs_of
from pipeplan.core.layers.opening import companions
from pipeplan.core.problems import InputError, Problem, examples
from pipeplan.core.scenario import Scenario
from pipeplan.core.subject import AnyCase, any_case_of
from pipeplan.core.workspace.uploads import layers_among

Path = tuple[str | int, ...]  # of keys into a draft

_BESIDE_THE_PLAN = {"name", "pipe_sizes", "stress"}
_OF_TOWNS = "This is a scenario of towns to connect.", 'Use it under "Connect towns".'
_OF_FLOWS = "This is a transport scenario.", 'Use it under "Transport flows".'


@dataclass
class Inputs:
    """The draft keeps whatever was entered, right or wrong; `case` says what is wrong."""

    draft: Draft
    files: dict[str, bytes] = field(default_factory=dict)
    attachments: dict[str, bytes] = field(default_factory=dict)  # by "kind/name"
    _built: tuple[object, AnyCase | InputError] | None = field(default=None, compare=False)

    @property
    def name(self) -> str:
        """The scenario's name."""
        return name_of(self.draft)

    @property
    def transport(self) -> bool:
        """Whether it is a transport scenario, and not one of towns."""
        return is_transport(self.draft)

    @property
    def model(self) -> type[Scenario | FlowScenario]:
        """What the draft must become."""
        return FlowScenario if self.transport else Scenario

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
            cause = "These are several layers." if layers else "There is no layer among these."
            cure = "Give each box one file, or all the files of one shapefile."
            raise InputError(Problem(examples(contents), "", cause, cure))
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
        if is_transport(draft) != self.transport:
            raise InputError(Problem(name, "", *(_OF_TOWNS if self.transport else _OF_FLOWS)))
        if self.transport:
            validated(FlowScenario, draft, name)
        else:
            scenario_of(draft, name)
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
        raise InputError(Problem("", "", *_OF_FLOWS))

    def flow_case(self) -> FlowCase:
        """Return the case of a transport scenario, or raise its problems."""
        if isinstance(case := self.any_case(), FlowCase):
            return case
        raise InputError(Problem("", "", *_OF_TOWNS))

    def any_case(self) -> AnyCase:
        """Return the case of the draft as it stands, or raise its problems."""
        # From a copy, since the next entry may come in while a large network is being built.
        now, known = self.copy(), self._built
        if known is None or known[0] != (now.draft, now.files):
            known = self._built = (now.draft, now.files), _build(now)
        if isinstance(built := known[1], InputError):
            raise InputError(*built.problems)
        return built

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
        own, others = (
            {k: v for k, v in each.draft.items() if v and k not in _BESIDE_THE_PLAN}
            for each in (self, other)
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
    draft = inputs.draft
    if inputs.transport and (absent := [key for key in specs_of(draft) if key not in draft]):
        cure = "Upload one on the page Places and links."
        return InputError(
            *(Problem("", "", f"There is no table of {key} yet.", cure) for key in absent)
        )
    if not inputs.transport and "towns" not in draft:
        return InputError(
            Problem("", "", "There is no towns layer yet.", "Upload one on the Data page.")
        )
    try:
        return any_case_of(draft, "", uploaded(inputs.files))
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
