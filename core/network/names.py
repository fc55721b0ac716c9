"""Names that we make up. People read them in their language, and scenarios match the English."""

from typing import NamedTuple

import pandas as pd

from pipeplan.core.base.language import ENGLISH, language, marked, tr

JUNCTION, TAP = marked("Junction {number}"), marked("Tap on {line}")


class Name(NamedTuple):
    """The fields are also columns of a network's places, and fields of a route."""

    name: str
    english: str


def made_up(message: str, **values: object) -> Name:
    """Fill in a marked message. A value may itself be a `Name`."""
    english = message.format_map(
        {key: value.english if isinstance(value, Name) else value for key, value in values.items()}
    )
    if language() == ENGLISH:
        return Name(english, english)
    own = {key: value.name if isinstance(value, Name) else value for key, value in values.items()}
    return Name(tr(message, **own), english)


def between(start: Name, end: Name) -> Name:
    """Name a route after its ends."""
    return Name(
        f"{start.name} \N{EN DASH} {end.name}", f"{start.english} \N{EN DASH} {end.english}"
    )


def names_of(places: pd.DataFrame) -> list[Name]:
    """Return the name of each place."""
    return list(map(Name, places["name"].tolist(), places["english"].tolist()))


def as_columns(names: list[Name]) -> dict[str, list[str]]:
    """Return the columns of the places that have some names."""
    return {"name": [each.name for each in names], "english": [each.english for each in names]}
