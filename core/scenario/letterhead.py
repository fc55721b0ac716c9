"""The logo and the approval block of the printed report. They bear on no plan."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.language import tr
from pipeplan.core.base.validation import Strict

MOST_APPROVALS, LONGEST_TEXT = 12, 120


def _short(text: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise ValueError(tr("at most {most} characters", most=LONGEST_TEXT))
    return text


class Approval(Strict):
    """Someone who signs the report. Whatever is left out is filled in by hand."""

    role: Annotated[str, AfterValidator(_short)] = described("", "Role")
    name: Annotated[str, AfterValidator(_short)] = described("", "Name")


class Letterhead(Strict):
    """The table [report]."""

    logo: str | None = described(None, "Logo", min_length=1)
    approvals: list[Approval] = Field(default_factory=list, max_length=MOST_APPROVALS)


def letterhead_of(logo: Path | None, approvals: Iterable[str]) -> dict[str, object]:
    """Return the keys of [report] that a command gives. An approval is "Role: Name", or a role."""
    parts = (each.partition(":") for each in approvals)
    rows = [{"role": role.strip(), "name": name.strip()} for role, _, name in parts]
    return ({} if logo is None else {"logo": str(logo)}) | ({"approvals": rows} if rows else {})
