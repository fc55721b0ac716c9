"""Match the ids of one table with those of another."""

from collections.abc import Iterable

from pipeplan.core.base.codes import as_code, matches
from pipeplan.core.base.findings import Item
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.readers.table import Table


def matched_ids(table: Table, wanted: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """Return the known id for each wanted one that has one; 1.0 and 1 are the same id.

    0012 and 12 match only if that is beyond doubt, and the table then gets a note.
    """
    found = matches(wanted, known)
    unlike = ((own, other) for own, other in found.items() if as_code(own) != as_code(other))
    if pairs := [tr('"{own}" as "{other}"', own=own, other=other) for own, other in unlike]:
        text = tr("Ids were matched despite their leading zeros: {names}.", names=examples(pairs))
        table.note(text, map(Item, pairs))
    return found
