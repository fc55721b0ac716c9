"""Read users' files, from the disk or from uploads, with errors that they can act on."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from pipeplan.core.decoding import decode
from pipeplan.core.problems import InputError, Problem

# From a file's name, as a scenario gives it, to its content.
Files = Callable[[str], bytes]


def read_file(path: Path) -> bytes:
    """Read a whole file."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        cause = "There is no such file."
    except (OSError, ValueError) as error:
        cause = f"It cannot be read ({getattr(error, 'strerror', error)})."
    cure = "Check the name. Paths in a scenario count from the scenario file's folder."
    raise InputError(Problem(str(path), "", cause, cure))


def files_in(folder: Path) -> Files:
    """Find files on the disk, relative to a folder."""
    return lambda name: read_file(folder / name.replace("\\", "/"))


def uploaded(contents: Mapping[str, bytes]) -> Files:
    """Find files among uploads, by their last name. The disk is never touched."""

    def read(name: str) -> bytes:
        if (short := base_name(name)) not in contents:
            cure = "Upload it on the Data page."
            raise InputError(Problem(short, "", "The scenario needs this file.", cure))
        return contents[short]

    return read


def base_name(path: str) -> str:
    """Return the last part of a path written on any system."""
    return PureWindowsPath(path).name


def parse_json(name: str, content: bytes) -> Any:  # noqa: ANN401  # JSON is anything
    """Parse JSON, refusing a key given twice, of which one value would be lost."""

    def number(text: str) -> float:
        # JSON has one kind of number, and some programs write period 2 as 2.0.
        value = float(text)
        return int(value) if value.is_integer() and abs(value) < 2**53 else value

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(merged := dict(pairs)) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for key in keys if keys.count(key) > 1)
            raise InputError(Problem(name, f'key "{twice}"', "It is given twice.", "Remove one."))
        return merged

    text, _ = decode(name, content)
    try:
        return json.loads(text, object_pairs_hook=unique, parse_float=number)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cause = f"This is not valid JSON ({error.msg.lower()})."
    except InputError:
        raise
    except ValueError:  # Python refuses a whole number of thousands of digits
        place, cause = "", "A number in it is too long."
    except RecursionError:
        place, cause = "", "The JSON is nested too deeply."
    raise InputError(Problem(name, place, cause, "Correct it there, or export the file again."))
