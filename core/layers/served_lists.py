"""The towns that a scenario lists as served, or as not served."""

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.layers.ids import matched_ids
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import Towns


def apply_served_lists(whole: Table, column: str, towns: pd.DataFrame, spec: Towns) -> None:
    """Match the lists with the ids of every row, so that a filter cannot change whom they mean."""
    if not (listed := spec.served_ids + spec.unserved_ids):
        return
    known = (whole.cells[column] if column else whole.cells.index.astype(str)).tolist()
    meant = matched_ids(whole, listed, known)
    yes, no = ([meant.get(k, k) for k in ids] for ids in (spec.served_ids, spec.unserved_ids))
    if both := sorted(set(yes) & set(no)):
        cause = tr("Town {names} is in both `served_ids` and `unserved_ids`.", names=examples(both))
        raise InputError(Fault(whole.file, "", cause, tr("Remove it from one.")))
    if "id" not in towns or "served" not in towns:  # their problems are listed already
        return
    present = set(towns["id"])
    for ids, served in ((yes, True), (no, False)):
        towns.loc[towns["id"].isin(ids), "served"] = served
        if absent := [town for town in ids if town not in present]:
            names = examples(absent)
            text = (
                tr("Marked as served, but not among these towns: {names}.", names=names)
                if served
                else tr("Marked as not served, but not among these towns: {names}.", names=names)
            )
            whole.note(text, warning=not set(absent) <= set(known))
