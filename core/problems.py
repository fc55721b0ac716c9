"""What we tell users about their input: problems that stop the work, and findings that do not."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

MOST_EXAMPLES = 5


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, what is wrong and what to do."""

    file: str
    place: str
    cause: str
    cure: str

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause} {self.cure}".strip(": ")


@dataclass(frozen=True)
class Finding:
    """Something that was guessed, repaired or left out, which the user should know."""

    text: str
    warning: bool = False


class InputError(ValueError):
    """Bad input. `problems` lists every fault that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        lines = "".join(f"\n  {problem}" for problem in self.problems)
        return f"Found {counted(len(self.problems), 'problem')} in the input:{lines}"


class Problems:
    """Gathers the problems of several steps, to raise them together."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, file: str, place: str, cause: str, cure: str) -> None:
        """Note one problem."""
        self.found.append(Problem(file, place, cause, cure))

    @contextlib.contextmanager
    def gathering(self) -> Iterator[None]:
        """Note the problems that a block raises, and go on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)

    def raise_any(self) -> None:
        """Raise all that were noted, if any were."""
        if self.found:
            raise InputError(*self.found)


def counted(count: int, noun: str) -> str:
    """Write "1 town" or "2 towns"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def examples(names: Iterable[object], most: int = MOST_EXAMPLES) -> str:
    """List the first few names, and count the rest."""
    listed = [str(name) for name in names]
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def in_words(parts: Sequence[str]) -> str:
    """Join as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
