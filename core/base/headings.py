"""The label of a column with a unit. Code finds it by its key, and its words are made last."""

from dataclasses import dataclass

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import with_unit


@dataclass(frozen=True, eq=False)
class Heading:
    """It equals its key, so `table["length"]` finds the column that reads "length (km)".

    Its key and unit are English, and are translated when it is written. A key that was put
    together from parts brings its own translation as the `title`.
    """

    key: str
    unit: str = ""
    is_money: bool = False
    title: str = ""

    def __str__(self) -> str:
        return with_unit(self.title or tr(self.key), tr(self.unit))

    @property
    def in_english(self) -> str:
        """As files for programs have it, in every language."""
        return with_unit(self.key, self.unit)

    def __eq__(self, other: object) -> bool:
        return self.key == (other.key if isinstance(other, Heading) else other)

    def __hash__(self) -> int:
        return hash(self.key)


LENGTH = Heading("length", "km")
LONGITUDE, LATITUDE = Heading("longitude", "degrees"), Heading("latitude", "degrees")


def in_money(key: str, currency: str) -> Heading:
    """Head a column of sums of money."""
    return Heading(key, currency, is_money=True)


def heading_of(label: object) -> Heading:
    """Return any column's label as a heading."""
    return label if isinstance(label, Heading) else Heading(str(label))
