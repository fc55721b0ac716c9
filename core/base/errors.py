"""Faults in the input that stop the work, and the words in which we list things."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted


@dataclass(frozen=True)
class Prompt:
    """A choice that settles a problem: the dashboard asks it, and stores the answer at `key`.

    A reader gives the key within its layer's table, such as ("decimal",); loading the layers
    makes it a whole path. Each choice is a value and its label. With none, any text may answer.
    """

    key: tuple[str | int, ...]
    prompt: str
    choices: tuple[tuple[object, str], ...] = ()

    @classmethod
    def among(cls, key: tuple[str, ...], prompt: str, names: Iterable[str]) -> "Prompt":
        """Ask for one of some names."""
        return cls(key, prompt, tuple((name, name) for name in names))


@dataclass(frozen=True)
class Fault:
    """One fault in the input: where it is, what is wrong and what to do."""

    file: str
    place: str
    cause: str
    cure: str
    question: Prompt | None = None
    key: tuple[str | int, ...] = field(default=(), compare=False)  # of a wrong value in a scenario
    kind: str = ""  # of the few that a page words in its own way

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause} {self.cure}".strip(": ")


class InputError(ValueError):
    """Bad input. `problems` lists every fault that was found."""

    def __init__(self, *problems: Fault) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        lines = "".join(f"\n  {problem}" for problem in self.problems)
        problems = counted(len(self.problems), "problem")
        return tr("Found {problems} in the input:", problems=problems) + lines


class Faults:
    """Gathers the problems of several steps, to raise them together."""

    def __init__(self) -> None:
        self.found: list[Fault] = []

    def add(self, file: str, place: str, cause: str, cure: str) -> None:
        """Note one problem."""
        self.found.append(Fault(file, place, cause, cure))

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
