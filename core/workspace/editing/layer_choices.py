"""When a layer gets another file, keep the choices that fit it and set the others aside."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import in_words, lowered
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.labels import label_of
from pipeplan.core.scenario.layers import TableFile
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.slots import sound_spec
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.editing.set_aside import SetAside
from pipeplan.core.workspace.storage.records import digest_of

MOST_FILES = 5  # of one layer, whose choices are remembered
_FILTERS = "where", "contains"
# A wrong one of these would misread a file in silence, so each needs the file to be alike.
_OF_THE_BYTES = {"encoding", "decimal"}
_OF_THE_TABLE = {"layer", "header_row", "crs", "swap_axes", "demand_each"}
_OF_THE_TABLE |= {"every_line", "length_unit", "demand_per_m2", "default_levels", "min_area_m2"}
_OF_THE_TABLE |= {"left_out_buildings", "road_factors", "barred_roads"}
_OF_THE_TABLE |= {"cost_per_motorway_crossing", "cost_per_railway_crossing"}


class Choice(NamedTuple):
    """One setting of a layer. A filter's path has its column too."""

    path: tuple[str, ...]
    value: Any

    def __str__(self) -> str:
        if self.path[0] in _FILTERS:
            return tr('the filter on "{column}"', column=self.path[1])
        named = f' ("{self.value}")' if self.value and isinstance(self.value, str) else ""
        return lowered(label_of(self.path[0])) + named


class Choices(NamedTuple):
    """Some choices, and the file that they were made for."""

    file: str
    digest: str
    columns: list[str]
    choices: list[Choice]


WAITING = SetAside("layer choices", TypeAdapter(dict[str, list[Choices]]))  # by role, newest first


def carry_over(before: Inputs, after: Inputs, role: str) -> None:
    """Give a layer's new file each choice that fits, of the last file's and of those set aside."""
    waiting = WAITING.of(after)
    earlier = waiting.pop(role, [])
    if before.file_of(role) in before.files and after.get((role,)).keys() == {"file"}:
        earlier.insert(0, _choices_of(before, role))
    left = [each._replace(choices=_take_up(after, role, each)) for each in earlier]
    left = [each for each in left if each.choices][:MOST_FILES]
    WAITING.keep(after, waiting | ({role: left} if left else {}))


def kept_in_words(inputs: Inputs, role: str) -> str:
    """Name a layer's choices; "" if it has none."""
    return in_words(list(dict.fromkeys(map(str, _listed(inputs.get((role,), {}))))))


def waiting_in_words(inputs: Inputs) -> list[str]:
    """Say which choices do not fit the files in use."""
    return [
        tr(
            "Chosen for {earlier}, but not fitting {file}: {choices}.",
            earlier=each.file,
            file=inputs.file_of(role),
            choices=in_words([str(choice) for choice in each.choices]),
        )
        for role, files in WAITING.of(inputs).items()
        for each in files
        if inputs.file_of(role)
    ]


def _choices_of(inputs: Inputs, role: str) -> Choices:
    table = _opened(inputs, role)
    columns = list(table.cells.columns) if table else []
    choices = list(_listed(inputs.get((role,))))
    return Choices(inputs.file_of(role) or "", _digest(inputs, role), columns, choices)


def _listed(settings: Draft) -> Iterator[Choice]:
    for key, value in settings.items():
        if key in _FILTERS:
            yield from (Choice((key, column), wanted) for column, wanted in value.items())
        elif key != "file":
            yield Choice((key,), value)


def _take_up(inputs: Inputs, role: str, earlier: Choices) -> list[Choice]:
    """Make those of some choices that fit, unless another has been made. Return the rest."""
    free = [each for each in earlier.choices if inputs.get((role, *each.path)) is None]
    same_bytes = earlier.digest == _digest(inputs, role)
    reading = {each.path[0]: each.value for each in free if each.path[0] in _OF_THE_TABLE}
    table = _opened(inputs, role, reading)
    alike = bool(table and earlier.columns and set(earlier.columns) <= set(table.cells.columns))
    table = table if alike else _opened(inputs, role)
    left = []
    for choice in free:
        if same_bytes or _fits(choice, table, alike=alike):
            inputs.set((role, *choice.path), choice.value)
        else:
            left.append(choice)
    return left


def _fits(choice: Choice, table: Table | None, *, alike: bool) -> bool:
    key, value = choice.path[0], choice.value
    if key in _OF_THE_BYTES:
        return False
    if key in _OF_THE_TABLE or value == "":  # which says that the file has no such column
        return alike
    names = value if key == "columns" else [value] if isinstance(value, str) else []
    if key == "repeats" or not (names or key in _FILTERS):
        return True
    if table is None:
        return False
    try:
        for name in names:
            table.named(name, key)
        if key in _FILTERS:
            table.filtered(
                TableFile.model_validate({"file": table.file, key: {choice.path[1]: value}})
            )
    except InputError:
        return False
    return True


def _opened(inputs: Inputs, role: str, settings: Draft | None = None) -> Table | None:
    draft = inputs.draft | {role: inputs.get((role,)) | (settings or {})}
    try:
        spec = sound_spec(draft, (role,))
        return open_layer(spec, uploaded(inputs.files)) if spec else None
    except InputError:  # the page lists the problems
        return None


def _digest(inputs: Inputs, role: str) -> str:
    return " ".join(sorted(map(digest_of, inputs.files_of([(role,)]).values())))
