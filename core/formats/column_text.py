"""Write whole columns as text at once. A city has too many cells for Python's loops."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeplan.solver.arrays import Bools, Floats, Ints

Texts: TypeAlias = pa.StringArray  # one for each row; null where the row has no value
BATCH = 4096  # rows, so that their texts take little memory beside the file
_PLAIN = 1e-4, 1e9  # between these, neither Arrow nor Python writes an exponent


def batches(count: int) -> Iterator[slice]:
    """Divide some rows."""
    return (slice(start, start + BATCH) for start in range(0, count, BATCH))


def numbers(values: Floats | Ints) -> Texts:
    """Write numbers as `repr` does. Those that are not finite are null."""
    finite = np.isfinite(values)
    texts = pa.array(values, mask=~finite).cast(pa.string())
    if values.dtype.kind != "f":
        return texts
    size = np.abs(np.where(finite, values, 0))
    texts = joined(texts, where(size == np.floor(size), ".0"))
    if (odd := (size > 0) & ((size < _PLAIN[0]) | (size > _PLAIN[1]))).any():
        texts = pc.replace_with_mask(texts, odd, pa.array(map(repr, values[odd].tolist())))
    return texts


def by_value(column: "pd.Series[Any]", write: Callable[[Any], str | None]) -> Texts:
    """Write each distinct value once. Missing ones are null."""
    codes, values = pd.factorize(column)
    texts = pa.array([write(value) for value in values.tolist()], pa.string())
    return texts.take(pa.array(codes, mask=codes < 0))


def joined(*parts: Texts | str) -> Texts:
    """Join the parts of each row. It is null if any of them is."""
    return pc.binary_join_element_wise(*parts, "")


def where(rows: Bools, text: Texts | str) -> Texts:
    """Keep a text in some rows, and leave the others empty."""
    return pc.if_else(rows, text, "")


def in_one(rows: Texts, between: str = "") -> bytes:
    """Join all rows, in UTF-8."""
    return bytes(_grouped(rows, np.array([len(rows)]), between)[0].as_buffer())


def json_lists(items: Texts, counts: Ints) -> Texts:
    """Write lists with some counts of consecutive items."""
    return joined("[", _grouped(items.fill_null("null"), counts, ", "), "]")


def json_rows(values: Floats) -> Texts:
    """Write each row of an array as a list."""
    return json_lists(numbers(values.ravel()), np.full(len(values), values.shape[1]))


def json_strings(strings: Sequence[str]) -> Texts:
    """Write some strings in ASCII."""
    return pa.array(list(map(json.JSONEncoder().encode, strings)), pa.string())


def json_key(key: str, values: Floats | Ints) -> Texts:
    """Write a further key of some objects, but not of those whose value is zero."""
    return where(values != 0, joined(f', "{key}": ', numbers(values)))


def json_values(column: "pd.Series[Any]") -> Texts:
    """Write a column of any kind."""
    if pd.api.types.is_float_dtype(column):
        return numbers(column.to_numpy(dtype=float)).fill_null("null")
    return by_value(column, json.JSONEncoder(ensure_ascii=False).encode).fill_null("null")


def json_list(count: int, items: Callable[[slice], Texts]) -> Iterator[bytes]:
    """Yield the pieces of one long list, whose items are written batch by batch."""
    yield b"["
    for rows in batches(count):
        yield (b", " if rows.start else b"") + in_one(items(rows), ", ")
    yield b"]"


def _grouped(items: Texts, counts: Ints, between: str) -> Texts:
    return pc.binary_join(pa.ListArray.from_arrays(np.append(0, counts.cumsum()), items), between)
