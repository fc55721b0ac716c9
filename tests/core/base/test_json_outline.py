"""Counting a JSON file's entries without parsing them."""

import json
import random

import pytest

from pipeplan.core.base import json_outline
from pipeplan.core.base.json_outline import Outline

AWKWARD = ["", "a,b", "]", "{[", '"', "\\", '\\"', "\\\\", "São 北京", '",{"']


def anything(draw, depth):
    kind = draw.randrange(4 if depth else 2)
    if kind < 2:
        return draw.choice([*AWKWARD, 1, 2.5, None])
    values = [anything(draw, depth - 1) for _ in range(draw.randrange(5))]
    return values if kind == 2 else dict(zip(draw.sample(AWKWARD, 5), values, strict=False))


@pytest.mark.parametrize("seed", range(20))
def test_the_counts_are_those_of_a_full_parse_wherever_the_chunks_end(seed, monkeypatch):
    draw = random.Random(seed)
    monkeypatch.setattr(json_outline, "_CHUNK", draw.randrange(1, 50))
    data = {key: anything(draw, 3) for key in AWKWARD}
    outline = Outline(json.dumps(data, indent=draw.choice([None, 1]), ensure_ascii=seed % 2))
    for key, value in data.items():
        assert outline.entries(key) == (len(value) if isinstance(value, list | dict) else 0)
        assert outline.number(key) == (value if value in (1, 2.5) else 0)


def test_an_inner_table_has_an_outline_of_its_own():
    outline = Outline('{"a": [null, 1, null], "b": {"a": [ ], "c": [[1, 2], 3]}, "d": null}')
    assert (outline.within("b").entries("a"), outline.within("b").entries("c")) == (0, 2)
    assert (outline.mentions("a", "null"), outline.mentions("d", "null")) == (2, 0)


@pytest.mark.parametrize("seed", range(5))
def test_broken_text_is_left_for_the_parser_to_report(seed):
    draw = random.Random(seed)
    for _ in range(200):
        text = "".join(draw.choices([*'[]{},:"\\ 1', '"a":', '{"a":'], k=draw.randrange(12)))
        assert 0 <= Outline(text).entries("a") <= len(text)
