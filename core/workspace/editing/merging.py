"""Join the edits that two tabs have made to one scenario."""

from pipeplan.core.scenario.slots import layer_slots
from pipeplan.core.workspace.editing.inputs import Inputs, Path


def merged(base: Inputs, mine: Inputs, theirs: Inputs) -> tuple[Inputs, dict[Path, object]]:
    """Return both sets of edits, and my values for what both changed. There, theirs stand.

    A path of these begins with the field of the inputs, such as "draft". None means removed.
    """
    clashes: dict[Path, object] = {}

    def merge(path: Path, old: object, own: object, other: object) -> object:
        if own in (old, other):
            return other
        if other == old:
            return own
        if path == ("draft", "town_edits"):  # the table comes and goes with its entries
            own, other = own or {}, other or {}
        if isinstance(own, dict) and isinstance(other, dict) and not _other_files(old, own, other):
            before = old if isinstance(old, dict) else {}
            parts = {
                key: merge((*path, key), before.get(key), own.get(key), other.get(key))
                for key in other | own
            }
            return {key: value for key, value in parts.items() if value is not None}
        clashes[path] = own  # a list too: its entries have no identity
        return other

    result = theirs.copy()
    for part in ("draft", "files", "attachments"):
        setattr(
            result,
            part,
            merge((part,), *(getattr(x, part) for x in (base, mine.copy(), theirs.copy()))),
        )
    for slot in layer_slots(base.draft):  # a layer's settings go with its contested file
        role = slot[0]
        contested = ("files", base.file_of(*slot)) in clashes
        if contested and mine.draft.get(role) != theirs.draft.get(role):
            result.set((role,), theirs.draft.get(role))
            clashes["draft", role] = mine.draft.get(role)
    return result.copy(), clashes


def _other_files(*tables: object) -> bool:
    """Tell whether a layer has been replaced, so that choices for the old one do not apply."""
    return len({str(table.get("file")) for table in tables if isinstance(table, dict)}) > 1
