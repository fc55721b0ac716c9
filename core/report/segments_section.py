"""The report's sections on segments."""

from dataclasses import replace

import pandas as pd

from pipeplan.core.base.headings import Heading, in_money
from pipeplan.core.base.language import tr
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.segment_tables import (
    BEFORE_TAX,
    has_segments,
    largest_segments,
    segment_totals,
)
from pipeplan.core.report.printing import Section


def segment_sections(outcome: Outcome) -> list[Section]:
    """Return them, or nothing for a scenario without segments."""
    if not has_segments(outcome.case):
        return []
    remark = tr(BEFORE_TAX, noun=outcome.case.network.noun)
    volume = Heading("volume", outcome.case.scenario.economics.demand_unit)
    return [
        Section(tr("Segments"), [remark], segment_totals(outcome)),
        Section(tr("Volume by segment"), [], _by_year(outcome, volume)),
        Section(
            tr("Margin by segment, before tax"),
            [],
            _by_year(outcome, in_money("margin", outcome.currency)),
        ),
    ]


def _by_year(outcome: Outcome, heading: Heading) -> pd.DataFrame:
    table = largest_segments(outcome, priced=heading.is_money)
    # A segment's name is no key, whatever it is.
    titles = {name: replace(heading, key=f"segment {name}", title=str(name)) for name in table}
    return table.rename(columns=titles).reset_index(names="year").astype({"year": str})
