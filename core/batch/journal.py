"""A file that keeps answers as they arrive, so that work which was cut short can go on."""

import json
from pathlib import Path
from typing import Any

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr


class Journal:
    """One line of JSON for each answer, with its key."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.answers: dict[str, Any] = {}
        self.damaged = 0  # lines, such as one that a kill cut off
        try:
            content = file.read_bytes() if file.exists() else b""
        except OSError as error:
            raise self._fault(tr("It cannot be read ({reason}).", reason=error.strerror)) from None
        self._unended = bool(content) and not content.endswith(b"\n")
        for line in content.splitlines():
            try:
                key, answer = json.loads(line)
                self.answers[key] = answer
            except (ValueError, TypeError, RecursionError):
                self.damaged += 1

    def keep(self, key: str, answer: object) -> None:
        """Add an answer."""
        try:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            with self.file.open("a", encoding="utf-8") as lines:
                lines.write(("\n" if self._unended else "") + json.dumps([key, answer]) + "\n")
        except OSError as error:
            raise self._fault(
                tr("It cannot be written ({reason}).", reason=error.strerror)
            ) from None
        self.answers[key], self._unended = answer, False

    def _fault(self, cause: str) -> InputError:
        return InputError(Fault(str(self.file), "", cause, tr("Choose another folder.")))
