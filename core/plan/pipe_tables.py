"""The pipes of a plan with sizes, in tables and sentences."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import LENGTH, Heading, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, length
from pipeplan.core.case.case import Case
from pipeplan.core.plan.ground_levels import dips_in_words
from pipeplan.core.plan.heat import heat_in_words, heat_lost
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.sizing import peak_unit
from pipeplan.solver.steiner.instance import Size

LOCKED = marked("locked years")


def spare_in_words(outcome: Outcome) -> str:
    """Explain spare capacity, with pressure only where the plan works it out."""
    return tr(
        "Spare capacity is how much more the far end of a pipe could draw at the peak, before a "
        "pipe on the way is full or a place in its branch is at the least pressure. Pipes share it."
        if outcome.fluid
        else "Spare capacity is how much more the far end of a pipe could draw at the peak, before "
        "a pipe on the way is full. Pipes share it."
    )


def load_unit(case: Case) -> str:
    """Return the unit of peaks, loads and capacities."""
    rules, unit = case.scenario.sizing, case.scenario.economics.demand_unit
    return peak_unit(rules.by, rules.peak_per_demand, unit) if rules else unit


def in_order(sizes: Sequence[Size]) -> list[str]:
    """Name some sizes, the smallest first: by bore if all have one, and else by capacity."""
    by_bore = all(size.inner_mm for size in sizes)
    ordered = sorted(sizes, key=lambda size: (size.inner_mm if by_bore else 0, size.capacity))
    return [size.name for size in ordered]


def sizes_in_order(case: Case) -> list[str]:
    """Name the sizes that a case plans with, the smallest first."""
    return in_order(case.instance.sizing.sizes) if case.instance.sizing else []


def sizes_laid(outcome: Outcome) -> list[str]:
    """Name the sizes that a plan builds, the smallest first."""
    used = set(outcome.plan.sizes.values())
    return [size for size in sizes_in_order(outcome.case) if size in used]


def pipe_columns(outcome: Outcome) -> dict[Hashable, pd.Series]:
    """Return what there is to say of each pipe with a length, locked ones too, by its id."""
    if (sizing := (case := outcome.case).instance.sizing) is None:
        return {}
    pipes, unit = outcome.pipes[outcome.pipes["km"] > 0], load_unit(case)
    columns: dict[Hashable, pd.Series] = {
        marked("pipe size"): pipes["size"],
        Heading("load", unit): pipes["load"],
        Heading("spare capacity", unit): pipes["spare"],
    }
    if np.isfinite(sizing.inner_mm).any():
        columns[Heading("bore", "mm")] = pipes["inner_mm"]
    if np.isfinite(sizing.capacity).any():
        columns[Heading("capacity", unit)] = pipes["capacity"]
        columns[Heading("capacity used", "%")] = 100 * pipes["used"]
    if outcome.fluid:
        columns[Heading("pressure at start", "bar")] = pipes["start_bar"]
        columns[Heading("pressure at end", "bar")] = pipes["end_bar"]
        columns[Heading("speed", "m/s")] = pipes["speed"]
    if outcome.is_heat:
        columns[Heading("heat lost", "MWh a year")] = heat_lost(outcome, pipes)
    return columns


def town_columns(outcome: Outcome) -> dict[Hashable, pd.Series]:
    """Return each town's peak; and for those that new or locked pipe feeds, how it is supplied."""
    if (sizing := (case := outcome.case).instance.sizing) is None:
        return {}
    towns, unit = outcome.towns.index, load_unit(case)
    fed = outcome.pipes.drop_duplicates("end").set_index("end").reindex(towns)
    columns: dict[Hashable, pd.Series] = {
        Heading("peak", unit): pd.Series(sizing.peak, case.instance.node_ids)[towns],
        Heading("spare capacity", unit): fed["spare"],
    }
    if outcome.fluid:
        columns[Heading("pressure", "bar")] = fed["end_bar"]
    if outcome.fluid and case.network.has_relief:
        columns[Heading("height", "m")] = pd.Series(sizing.height, case.instance.node_ids)[towns]
    return columns


def hydraulics_table(outcome: Outcome) -> pd.DataFrame:
    """List the pipes that have a length, those of locked years too, from the supply outwards."""
    case, pipes = outcome.case, outcome.pipes[outcome.pipes["km"] > 0]
    names, built = case.layout.nodes["name"], outcome.links["period"].reindex(pipes.index)
    years = {period: case.scenario.horizon.label(period) for period in outcome.plan.links.values()}
    columns: dict[Hashable, object] = {
        "id": pipes.index,
        "name": outcome.links["name"].reindex(pipes.index, fill_value=""),
        "from": pipes["start"].map(names),
        "to": pipes["end"].map(names),
        marked("built in"): built.map(years).fillna(LOCKED).astype(str),
        LENGTH: pipes["km"],
    }
    return pd.DataFrame(columns | pipe_columns(outcome))


def quantities_table(outcome: Outcome) -> pd.DataFrame:
    """Total the new pipe of each size in each year in which some is built."""
    case, pipes = outcome.case, outcome.links[outcome.links["km"] > 0]
    rank = {size: k for k, size in enumerate(sizes_in_order(case))}
    totals = pipes.groupby(["period", "size"], as_index=False)[["km", "spend"]].sum()
    totals = totals.iloc[np.lexsort((totals["size"].map(rank), totals["period"]))]
    table = {
        "year": totals["period"].map(case.scenario.horizon.year).astype("Int64"),
        "pipe size": totals["size"],
        LENGTH: totals["km"],
        in_money("investment", outcome.currency): totals["spend"],
    }
    return pd.DataFrame(table).reset_index(drop=True)


def by_size(outcome: Outcome, figure: str) -> pd.DataFrame:
    """Set out the "length" or the "investment" of `quantities_table`, with a column a year."""
    table = quantities_table(outcome)
    heading = next(each for each in table if each == figure)
    wide = table.pivot_table(heading, "pipe size", "year", "sum", fill_value=0.0)
    return wide.reindex(sizes_laid(outcome)).astype(float)


def weakest_town(outcome: Outcome) -> str | None:
    """Return the town at the least pressure; without pressures, the farthest from the supply."""
    pipes = outcome.pipes
    fed = pipes[pipes["end"].isin(outcome.towns.index) & (pipes["km_from_supply"] > 0)]
    if fed.empty:
        return None
    worst = fed["end_bar"].argmin() if outcome.fluid else fed["km_from_supply"].argmax()
    return str(fed["end"].iloc[worst])


def supply_in_words(outcome: Outcome, ends: pd.DataFrame) -> list[list[str]]:
    """Say how the far end of each row is supplied, from its `load`, `end_bar` and `spare`."""
    unit = tr(load_unit(outcome.case))
    return [
        [
            tr("Peak load: {load} {unit}", load=amount(load), unit=unit),
            *([tr("Pressure: {bar} bar", bar=amount(bar))] if np.isfinite(bar) else []),
            *(
                [tr("Spare capacity: {spare} {unit}", spare=amount(spare, down=True), unit=unit)]
                if np.isfinite(spare)
                else []
            ),
        ]
        for load, bar, spare in ends[["load", "end_bar", "spare"]].to_numpy(dtype=float).tolist()
    ]


def pipes_in_words(outcome: Outcome) -> str:
    """Say which sizes a plan lays, and how near they come to their limits; "" if it lays none."""
    case, new = outcome.case, outcome.links[outcome.links["km"] > 0]
    if not (sizes := sizes_laid(outcome)):
        return ""
    laid = tr(
        "The plan lays {length} of pipe, in sizes from {first} to {last}."
        if sizes[1:]
        else "The plan lays {length} of pipe, in the size {first}.",
        length=length(new["km"].sum()),
        first=sizes[0],
        last=sizes[-1],
    )
    said = [laid]
    pipes = outcome.pipes
    if outcome.fluid and (town := weakest_town(outcome)):
        bar = pipes["end_bar"][pipes["end"] == town].min()
        said.append(
            tr(
                "At the peak, the {noun} with the least pressure is {name}, at {bar} bar against "
                "a minimum of {least} bar.",
                noun=case.network.noun,
                name=case.network.titles[town],
                bar=amount(bar),
                least=amount(outcome.fluid.min_bar),
            )
        )
    if dips := dips_in_words(outcome):
        said.append(dips)
    if pipes["used"].notna().any():
        said.append(
            tr(
                "The fullest pipe uses {percent:.0f} % of its capacity.",
                percent=100 * pipes["used"].max(),
            )
        )
    return " ".join([*said, heat_in_words(outcome)] if outcome.is_heat else said)


PIPE_TABLES = {"pipes": hydraulics_table, "quantities": quantities_table}
