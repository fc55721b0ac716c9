"""The part of the printed report that only a plan over terrain has."""

import pandas as pd

from pipeplan.core.base.language import countable, tr
from pipeplan.core.base.words import counted
from pipeplan.core.plan import ground_tables
from pipeplan.core.report.printing import Printed, Printer

MOST_KINDS, MOST_CROSSINGS = 16, 40


def ground_section(printer: Printer) -> dict[str, Printed]:
    """Return its tables by their titles; none with no terrain, or no new pipe."""
    outcome = printer.outcome
    if not (ground_tables.has_ground(outcome) and outcome.links["km"].any()):
        return {}
    ground = ground_tables.ground_table(outcome)
    pipe = ground["length"].notna()
    ground = pd.concat([_folded(ground[pipe], MOST_KINDS, countable("other kind")), ground[~pipe]])
    tables = {tr("Quantities by kind of ground"): printer.printed(ground, ["length", "investment"])}
    if len(crossings := ground_tables.crossings_table(outcome)):
        unsaid = ["link", "longitude", "latitude"]
        unsaid += ["share paid"] if (crossings["share paid"] > 100 - 1e-6).all() else []
        unsaid += [] if crossings["remark"].any() else ["remark"]
        if len(crossings) > MOST_CROSSINGS:
            crossings = crossings.sort_values("investment", ascending=False, kind="stable")
        crossings = _folded(
            crossings.drop(columns=unsaid), MOST_CROSSINGS, countable("other crossing")
        )
        tables[tr("Crossings")] = printer.printed(crossings, ["investment"])
    return tables


def _folded(table: pd.DataFrame, most: int, noun: str) -> pd.DataFrame:
    """Total the rows that a page has no room for."""
    if len(table) <= most:
        return table
    rest = table.iloc[most - 1 :]
    total = {title: rest[title].sum() for title in table if title in {"length", "investment"}}
    last = pd.DataFrame([{table.columns[0]: counted(len(rest), noun)} | total])
    return pd.concat([table.iloc[: most - 1], last])
