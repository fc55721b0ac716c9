"""Write large files quickly and in little memory, for the trials of the limits."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

Arguments = list[object]  # of the command
_AT_ONCE = 10_000


class Trial(NamedTuple):
    """The name of a limit, and what writes an input with some count of what it limits."""

    limit: str
    write: Callable[[Path, int], Arguments]
    words: str = ""  # a pattern for the refusal, if that does not give the figure


def repeated(piece: str, count: int) -> Iterator[str]:
    """Yield a text so many times, in long runs."""
    for done in range(0, count, _AT_ONCE):
        yield piece * min(_AT_ONCE, count - done)


def numbered(piece: str, count: int) -> Iterator[str]:
    """Yield a text so many times, each with another number in place of its #."""
    run = "".join(piece.replace("#", f"#{number:04}") for number in range(_AT_ONCE))
    for done in range(0, count, _AT_ONCE):
        length = len(run) // _AT_ONCE * min(_AT_ONCE, count - done)
        yield run[:length].replace("#", str(done // _AT_ONCE + 1))


def written(path: Path, *parts: Iterable[str]) -> Path:
    """Write some texts and runs of text, one after the other."""
    with path.open("w", encoding="utf-8", newline="") as file:
        for part in parts:
            file.writelines([part] if isinstance(part, str) else part)
    return path


def sparse(path: Path, size: int) -> Path:
    """Make a file of zeros, which takes no room on most disks."""
    with path.open("wb") as file:
        file.truncate(size)
    return path


def solving(path: Path, *options: object) -> Arguments:
    """Return the command that solves a file."""
    return ["solve", path, "--out", path.with_name("plan"), *options]


def scenario(
    folder: Path, towns: Path | None = None, rest: Iterable[str] = "", periods: int = 2
) -> Arguments:
    """Write a scenario for a layer, or else for two towns, and return the command for it."""
    towns = towns or written(folder / "two.csv", "id,lon,lat,demand\na,0,0,1\nb,0.1,0,1\n")
    text = (
        f'towns.file = "{towns.name}"\nnetwork.generate_candidates = true\n'
        f"horizon = {{ first_year = 2030, periods = {periods}, evaluation_years = 200 }}\n"
        "economics = { margin_per_demand = 1, cost_per_km = 1, discount_rate = 0 }\n"
    )
    return solving(written(folder / "scenario.toml", text, rest))
