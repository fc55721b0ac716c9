"""The rings that mark the towns which trucks serve."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import amount, capitalised, length
from pipeplan.core.figures import base_map as draw
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.truck_tables import truck_columns
from pipeplan.core.plan.trucking import BY_TRUCK, THEN_PIPE

COLOURS = {BY_TRUCK: "#B0176B", THEN_PIPE: "#F0B6D6"}
WIDER = 7  # pixels, than the town's dot


def ring_legend(towns: pd.DataFrame) -> dict[str, str]:
    """Return the colour of each kind of ring that a plan has at some time."""
    kinds = [BY_TRUCK] * bool(towns["trucked"].any())
    kinds += [THEN_PIPE] * bool((towns["status"] == THEN_PIPE).any())
    return {capitalised(tr(kind)): COLOURS[kind] for kind in kinds}


def ring_trace() -> go.Scattermap:
    """Return a trace that `rings_in` fills."""
    return go.Scattermap(mode="markers", hoverinfo="skip", showlegend=False, marker={"opacity": 1})


def rings_in(period: int, towns: pd.DataFrame) -> dict[str, Any]:
    """Return the rings of a period, for towns that have the `size` of their dots."""
    towns = towns[towns["trucked"] & (towns["truck_period"] <= period)]
    piped = towns["pipe_period"].between(1, period)
    marker = {
        "color": np.where(piped, COLOURS[THEN_PIPE], COLOURS[BY_TRUCK]).tolist(),
        "size": (towns["size"] + WIDER).tolist(),
    }
    spots = {key: towns[key].round(6).tolist() for key in ("lon", "lat")}
    return spots | {"marker": marker, "visible": len(towns) > 0}


def truck_labels(outcome: Outcome, towns: pd.DataFrame) -> dict[str, str]:
    """Say, for those of some towns that have trucks, since when and until when."""
    if (towns := towns[towns["trucked"]]).empty:
        return {}
    unit, labels = draw.text(tr(outcome.case.scenario.economics.demand_unit)), {}
    rows = pd.DataFrame(truck_columns(outcome)).loc[towns.index]
    for town, since, piped, km, even in rows.itertuples():
        lines = [tr("By truck from {year}, over {length}", year=since, length=length(km))]
        if pd.notna(piped):
            lines.append(tr("By pipe from {year}", year=piped))
        elif pd.notna(even):
            lines.append(tr("Pipe would win from {demand} {unit}", demand=amount(even), unit=unit))
        labels[town] = "<br>".join(lines)
    return labels
