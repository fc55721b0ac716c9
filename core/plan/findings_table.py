"""Every finding, with a row for each place or thing that it concerns."""

from collections.abc import Iterable

import pandas as pd

from pipeplan.core.base.findings import Finding, Item
from pipeplan.core.base.headings import LATITUDE, LONGITUDE
from pipeplan.core.base.language import marked

COLUMNS = (
    marked("level"),
    marked("topic"),
    marked("count"),
    marked("item"),
    marked("detail"),
    LONGITUDE,
    LATITUDE,
    marked("finding"),
)


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    """List the warnings first. A finding's text stands in the first of its rows."""
    rows = [
        (
            marked("warning") if finding.warning else marked("note"),
            finding.topic,
            len(finding.items) or 1,
            item.label,
            item.detail,
            item.lon,
            item.lat,
            "" if number else finding.text,
        )
        for finding in sorted(findings, key=lambda finding: not finding.warning)
        for number, item in enumerate(finding.items or [Item("")])
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))
