"""The logo and the approval block of the printed report. They bear on no plan."""

from pydantic import Field

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.validation import Strict

MOST_APPROVALS, LONGEST_TEXT = 12, 120


class Approval(Strict):
    """Someone who signs the report. Whatever is left out is filled in by hand."""

    role: str = described("", "Role", max_length=LONGEST_TEXT)
    name: str = described("", "Name", max_length=LONGEST_TEXT)


class Letterhead(Strict):
    """The table [report]."""

    logo: str | None = described(None, "Logo", min_length=1)
    approvals: list[Approval] = Field(default_factory=list, max_length=MOST_APPROVALS)
