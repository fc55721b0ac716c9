"""Faults in the input that stop the work, and the words in which we list things."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

MOST_EXAMPLES = 5


@dataclass(frozen=True)
class Question:
    """A choice that settles a problem: the dashboard asks it, and stores the answer at `key`.

    A reader gives the key within its layer's table, such as ("decimal",); loading the layers
    makes it a whole path. Each choice is a value and its label. With none, any text may answer.
    """

    key: tuple[str | int, ...]
    prompt: str
    choices: tuple[tuple[object, str], ...] = ()

    @classmethod
    def among(cls, key: tuple[str, ...], prompt: str, names: Iterable[str]) -> "Question":
        """Ask for one of some names."""
        return cls(key, prompt, tuple((name, name) for name in names))


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, what is wrong and what to do."""

    file: str
    place: str
    cause: str
    cure: str
    question: Question | None = None

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause} {self.cure}".strip(": ")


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
