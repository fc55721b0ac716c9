"""What a plan sells and earns, by segment and year."""

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import Heading, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.case import Case
from pipeplan.core.layers.parts import parts_of
from pipeplan.core.plan.outcome import Outcome

BEFORE_TAX = marked(
    "Volumes are those sold, after take-up, growth and ramp-up, and within each contract's years. "
    "Margins are before tax. A {noun} counts in each segment that it has."
)
MOST_SHOWN = 6  # side by side, in a chart or on paper


def has_segments(case: Case) -> bool:
    """Tell whether any demand is in a named segment."""
    return any(part.segment for own in case.network.towns.get("parts", ()) for part in own)


def segments_table(outcome: Outcome) -> pd.DataFrame:
    """List the volume and the margin of each segment in each year."""
    volume, margin = (by_segment(outcome, priced=priced) for priced in (False, True))
    economics = outcome.case.scenario.economics
    return pd.DataFrame(
        {
            "year": np.repeat(volume.index, len(volume.columns)),
            marked("segment"): np.tile(volume.columns, len(volume)),
            Heading("volume", economics.demand_unit): volume.to_numpy().ravel(),
            in_money("margin", economics.currency): margin.to_numpy().ravel(),
        }
    )


def segment_totals(outcome: Outcome) -> pd.DataFrame:
    """Give each segment's towns, its highest yearly volume and the present value of its margin."""
    case, towns = outcome.case, outcome.towns[outcome.towns["period"] > 0]
    volume, margin = (by_segment(outcome, priced=priced) for priced in (False, True))
    sales = case.money.sales(towns)
    buying = sales.parts[sales.of_parts(towns["period"].to_numpy()).any(axis=1)]
    counts = buying.groupby("segment")["town"].nunique().rename(_in_words)
    return pd.DataFrame(
        {
            "segment": volume.columns,
            Heading("towns connected"): counts.reindex(volume.columns, fill_value=0).to_numpy(),
            Heading(
                "highest yearly volume", case.scenario.economics.demand_unit
            ): volume.max().to_numpy(),
            in_money("present margin before tax", outcome.currency): case.money.discount[:-1]
            @ margin.to_numpy(),
        }
    )


def by_segment(outcome: Outcome, *, priced: bool) -> pd.DataFrame:
    """Return [year, segment]: the volume, or its margin. Those of the scenario come first."""
    case, towns = outcome.case, outcome.towns[outcome.towns["period"] > 0]
    sales, everyone = case.money.sales(towns), parts_of(case.network.towns)
    yearly = pd.DataFrame(sales.of_parts(towns["period"].to_numpy(), priced=priced)[:, :-1])
    sums = yearly.groupby(sales.parts["segment"].to_numpy()).sum()
    present = dict.fromkeys(everyone["segment"][everyone["segment"] != ""])
    names = [each.name for each in case.scenario.segments if each.name in present]
    rest = [""] if sums.reindex([""], fill_value=0).to_numpy().any() else []
    sums = sums.reindex(list(dict.fromkeys([*names, *present, *rest])), fill_value=0.0)
    years = case.scenario.horizon.first_year + np.arange(len(sums.columns))
    return sums.rename(_in_words).T.set_axis(years).astype(float)


def largest_segments(outcome: Outcome, *, priced: bool) -> pd.DataFrame:
    """Return the same, with the smallest segments summed if there are too many to show."""
    table = by_segment(outcome, priced=priced)
    if len(table.columns) <= MOST_SHOWN:
        return table
    margins = by_segment(outcome, priced=True).abs().sum()
    shown = table.columns.isin(margins.nlargest(MOST_SHOWN - 1).index)
    rest = table.loc[:, ~shown].sum(axis=1).rename(tr("(other segments)"))
    return pd.concat([table.loc[:, shown], rest], axis=1)


def _in_words(segment: str) -> str:
    return segment or tr("(no segment)")


SEGMENT_TABLES = {"segments": segment_totals, "segments_by_year": segments_table}
