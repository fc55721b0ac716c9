"""Parse JSON within limits, and with nothing lost in silence."""

import contextlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from pipeplan.core.base import limits
from pipeplan.core.base.decoding import decode
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.json_outline import Outline
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import shortened

_CURE = marked("Correct it there, or export the file again.")
_NEXT_VALUE = re.compile(r"[^\s\x1e]")  # a JSON sequence puts \x1e before each value


def parse_json(
    name: str, content: bytes, check_first: Callable[[Outline], None] | None = None
) -> Any:  # noqa: ANN401  # JSON is anything
    """Parse one JSON value, in which 2.0 is a whole number, unless its outline is refused."""
    text, _ = decode(name, content)
    with _reading(name, text):
        if check_first:
            check_first(Outline(text))
        data = json.loads(text, object_pairs_hook=partial(_object, name), parse_float=_number)
    _check(name, text, [data])
    return data


def parse_json_sequence(name: str, text: str) -> list[Any]:
    """Parse any number of JSON values that follow each other, such as one on each line."""
    decoder = json.JSONDecoder(object_pairs_hook=partial(_object, name))
    # Every feature of GeoJSON has both words, so they are counted before any is built.
    limits.check_table_size(name, rows=min(map(text.count, ('"Feature"', '"geometry"'))))
    values, end = [], 0
    with _reading(name, text):
        while start := _NEXT_VALUE.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
            limits.refuse_above(limits.MOST_ROWS, len(values), tr("rows"), name)
    _check(name, text, values)
    return values


def check_depth(name: str, values: list[Any] | dict[str, Any]) -> None:
    """Refuse a file's values if one is nested deeper than recursive code can follow."""
    level = [values]
    for _ in range(limits.MOST_DEPTH + 1):
        level = [
            inner
            for outer in level
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if type(inner) is list or type(inner) is dict
        ]
    if level:
        raise too_deep(name)


def too_deep(name: str) -> InputError:
    """Return the error for a file that is nested past the limit."""
    cause = tr("It is nested too deeply: the limit is {most} levels.", most=limits.MOST_DEPTH)
    return InputError(Fault(name, "", cause, tr("Export it again, with a flat structure.")))


@contextlib.contextmanager
def _reading(name: str, text: str) -> Iterator[None]:
    values = sum(map(text.count, ",[{"))
    limits.refuse_above(limits.MOST_JSON_VALUES, values, tr("values"), name)
    try:
        yield
    except json.JSONDecodeError as error:
        place = tr("line {line}, column {column}", line=error.lineno, column=error.colno)
        cause = tr(
            "This is not valid JSON ({reason}).", reason=error.msg.lower().removesuffix(" at")
        )
        raise InputError(Fault(name, place, cause, tr(_CURE))) from None
    except InputError:
        raise
    except ValueError:  # Python refuses a whole number of thousands of digits
        raise InputError(Fault(name, "", tr("A number in it is too long."), tr(_CURE))) from None
    except RecursionError:
        raise too_deep(name) from None


def _check(name: str, text: str, data: list[Any]) -> None:
    check_depth(name, data)
    if re.search(r"\\u[dD][89a-fA-F]", text):
        try:
            json.dumps(data, ensure_ascii=False).encode()
        except UnicodeEncodeError as error:
            half = f"\\u{ord(error.object[error.start]):x}"
            cause = tr("The code {code} in it is only half of a character.", code=half)
            raise InputError(Fault(name, "", cause, tr("Remove it."))) from None


def _number(text: str) -> float:
    # JSON has one kind of number, and some programs write period 2 as 2.0.
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _object(name: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a key given twice, of which one value would be lost."""
    if len(merged := dict(pairs)) < len(pairs):
        twice, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        place = tr('key "{key}"', key=shortened(twice).encode(errors="replace").decode())
        raise InputError(Fault(name, place, tr("It is given twice."), tr("Remove one.")))
    return merged
