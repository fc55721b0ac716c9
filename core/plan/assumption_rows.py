"""One assumption, and how its value is shown."""

from collections.abc import Mapping
from typing import NamedTuple

from pipeplan.core.base.descriptions import Description
from pipeplan.core.base.language import marked, tr
from pipeplan.core.plan.layer_assumptions import in_a_word

NEVER_SET, EXAMPLE = marked("default: never set"), marked("default: still the example figure")


class Assumption(NamedTuple):
    """One row. `group` and `flag` are keys; the latter is empty unless the value is a default."""

    group: str
    name: str
    value: float | str
    unit: str = ""
    flag: str = ""
    key: str = ""  # under which it is confirmed, if it can be an example
    in_english: str = ""  # its value as it is confirmed, in any language

    @property
    def said(self) -> str:
        """The value with its unit."""
        if isinstance(self.value, str):
            return f"{self.value} {self.unit}".strip()
        return f"{in_a_word(self.value)} {self.unit}".strip()

    def is_among(self, confirmed: Mapping[str, str]) -> bool:
        """Tell whether it is confirmed: by key and value, or by its words in an earlier release."""
        return confirmed.get(self.key) == self.in_english or confirmed.get(self.name) == self.said


def as_shown(
    value: float | str | list[float] | None, field: Description
) -> tuple[float | str, str]:
    """Return a field's value and its unit."""
    if value is None or value == "":
        return field.empty or tr("not stated"), ""
    if isinstance(value, bool):
        return tr("yes") if value else tr("no"), ""
    if isinstance(value, list):
        return "; ".join(map(in_a_word, value)), field.unit
    if isinstance(value, str) or (field.kind == "integer" and not field.unit):  # a calendar year
        return str(value), field.unit
    return round(100 * value, 10) if field.is_percentage else value, unit_of(value, field)


def unit_of(value: object, field: Description) -> str:
    """Return a field's unit, in the singular after a 1."""
    singular = {tr("{step}s", step=step): tr(step) for step in ("year", "period")}
    singular[tr("years")] = tr("year")
    return singular.get(field.unit, field.unit) if value == 1 else field.unit
