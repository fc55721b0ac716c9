"""The separate pieces of the existing network, and which of them have a supply."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Finding, found, located
from pipeplan.core.base.language import local, tr
from pipeplan.core.base.words import examples
from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.neighbours import pieces_of


def supplied_pieces(
    existing: Junctions, supplied: Sequence[str] | None, file: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the pieces of some lines, longest first, and the piece of each line.

    A piece has a supply if a site lies on it, or if `supplied` names it or one of its lines.
    """
    count, cuts, index = len(existing.lines), existing.cuts, existing.index
    touches = np.column_stack([cuts["line"], count + cuts["point"]])
    piece_of = pieces_of(count + len(existing.flat), touches)
    lon, lat = index.vertices[(index.first + index.last) // 2].T
    lines = pd.DataFrame(
        {"name": existing.lines["name"].to_numpy(), "km": index.km, "lon": lon, "lat": lat},
        index=piece_of[:count],
    )
    pieces = (
        lines.sort_values(["km", "name"], ascending=False)
        .groupby(level=0)
        .agg({"name": "first", "km": "sum", "lon": "first", "lat": "first"})
        .sort_values(["km", "lon", "lat"], ascending=False)
    )
    uses = Counter(name for _, name in set(lines["name"].items()))
    numbers = pieces.groupby("name").cumcount() + 1
    pieces["name"] = [
        f"{name} ({number})" if uses[name] > 1 else name
        for name, number in zip(pieces["name"], numbers, strict=True)
    ]
    pieces["supplied"] = True
    if supplied is not None:
        names = pd.concat([pieces["name"], lines["name"]])
        if unknown := sorted(set(supplied) - set(names)):
            cause = tr(
                "`supplied` names {names}, but no existing line is called so.",
                names=examples(unknown),
            )
            cure = (
                tr("Use some of: {names}.", names=examples(pieces["name"], 12))
                if count
                else tr("Remove it.")
            )
            raise InputError(Fault(file, "", cause, cure))
        fed = [*names.index[names.isin(supplied)], *piece_of[count + existing.site_place]]
        pieces["supplied"] = pieces.index.isin(fed)
    return pieces.reset_index(drop=True), pieces.loc[lines.index]


def describe_pieces(pieces: pd.DataFrame) -> Iterator[Finding]:
    """Say which pieces count as supplied."""
    lengths = [local(f"{km:,.2f} km") for km in pieces["km"]]
    items = located(pieces["name"], pieces[["lon", "lat"]].to_numpy(), lengths)
    dry = [item for item, fed in zip(items, pieces["supplied"], strict=True) if not fed]
    if not dry and len(items) > 1:
        text = tr("The existing lines form {}, and each is taken to have a supply.")
        yield from found("Pieces of the existing network", text, items, "separate piece")
    text = tr("Without supply, and free to use once a new route reaches them: {}.")
    yield from found("Existing lines without supply", text, dry, "piece")
