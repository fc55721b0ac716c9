"""Columns that are written at once read as Python's own library would have written them."""

import json

import numpy as np
import pandas as pd

from pipeplan.core.formats import column_text as text


def test_numbers_are_those_of_repr_at_every_size():
    """Arrow writes 1.0 as "1", and turns to exponents at other sizes than Python does."""
    powers = 10.0 ** np.arange(-20, 25)
    values = np.concatenate([powers, -powers / 3, powers * 1.5, [0.0, -0.0, 5e-324, 1.7e308]])

    assert text.numbers(values).to_pylist() == [repr(each) for each in values.tolist()]
    assert text.numbers(np.array([np.nan, np.inf])).to_pylist() == [None, None]


def test_a_list_goes_on_from_batch_to_batch(monkeypatch):
    monkeypatch.setattr(text, "BATCH", 2)
    names = pd.Series(['a "b"\n', None, "São\\", "", "São\\"], dtype="str")

    written = b"".join(text.json_list(5, lambda rows: text.json_values(names.iloc[rows])))

    assert json.loads(written) == ['a "b"\n', None, "São\\", "", "São\\"]
