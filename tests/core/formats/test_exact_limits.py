"""A file at a limit is read. One past it is refused, before its content is built."""

import json

import pytest
from instances import document, instance_of, link, node
from layers import problems_of

from pipeplan.core.base import json_text, limits
from pipeplan.core.base.files import read_file
from pipeplan.core.base.json_text import parse_json, parse_json_sequence
from pipeplan.core.formats.dow_file import extended_dow, read_dow
from pipeplan.core.formats.result_file import check_result
from pipeplan.core.formats.stp_file import read_stp
from pipeplan.core.scenario.scenario_file import read_draft

# Five nodes and one link over two periods. Four nodes have no revenue, and four rules apply.
INSTANCE = document(
    2,
    [node("r", existing=True), node("a", 1, 1), node("b"), node("c"), node("d")],
    [link("r", "a", 1, 1)],
) | {
    "length_limits": [None, 5],
    "budgets": [{"periods": [1], "limit": 1}] * 2,
    "quotas": [{"periods": [1], "max": 1}],
}
STP = (
    b"SECTION Graph\nNodes 7\nEdges 2\nE 1 2 1\nE 2 3 1\nEND\n"
    b"SECTION Terminals\nTerminals 1\nTP 1 1\nEND"
)
DOW = b"3 2 1 2\n1 2 1 1 1 1\n2 3 1 1 1 1\n1 3 1 1\n"
OF_THE_INSTANCE = [
    ("NODES", 5),
    ("LINKS", 1),
    ("RULES", 2),
    ("PERIOD_VALUES", (5 + 1) * 2),
    ("UNLINKED_VALUES", (4 - 2) * 2),
    ("RULE_VALUES", (5 + 1) * 2 * (4 - 1)),
]


def at_and_past(monkeypatch, limit, count, read, *arguments):
    monkeypatch.setattr(limits, "MOST_UNCOUNTED_RULES", 1)
    monkeypatch.setattr(limits, f"MOST_{limit}", count)
    read(*arguments)
    monkeypatch.setattr(limits, f"MOST_{limit}", count - 1)
    monkeypatch.setattr(json_text, "_object", lambda *_: pytest.fail("It was parsed."))
    (problem,) = problems_of(read, *arguments)
    assert f"limit of {count - 1} " in problem or f"up to {count - 1}." in problem


@pytest.mark.parametrize(("limit", "count"), OF_THE_INSTANCE)
def test_an_instance(monkeypatch, limit, count):
    at_and_past(monkeypatch, limit, count, instance_of, INSTANCE)


def test_brackets_in_ids_do_not_pass_for_revenues(monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNLINKED_VALUES", 3)
    data = document(2, [{"id": "[1]", "revenue": None}, {"id": "[2]"}], [])
    assert "unlinked nodes times periods" in problems_of(instance_of, data)[0]


@pytest.mark.parametrize(("limit", "count"), [("NODES", 6), ("LINKS", 7), ("JSON_VALUES", 15)])
def test_a_result(monkeypatch, limit, count):
    """Three brackets, and 1 + 5 + 6 commas."""
    result = {"nodes": dict.fromkeys("abcdef", 1), "links": dict.fromkeys("abcdefg", 1)}
    content = json.dumps(result).encode()
    at_and_past(monkeypatch, limit, count, check_result, instance_of(INSTANCE), "r.json", content)


@pytest.mark.parametrize(
    ("limit", "count"),
    [
        ("NODES", 7),
        ("LINKS", 2),
        ("STP_LINES", 10),
        ("STP_BYTES", len(STP)),
        ("PERIOD_VALUES", (7 + 2) * 3),
        ("UNLINKED_VALUES", (7 - 4) * 3),
    ],
)
def test_an_stp_file(monkeypatch, limit, count):
    at_and_past(monkeypatch, limit, count, read_stp, "a.stp", STP, 3)


def test_edges_are_counted_whatever_an_stp_file_announces(monkeypatch):
    monkeypatch.setattr(limits, "MOST_LINKS", 1)
    content = STP.replace(b"Edges 2", b"Edges 1").replace(b"E 2 3", b" e\t2 3")
    assert "limit of 1 links" in problems_of(read_stp, "a.stp", content)[0]


@pytest.mark.parametrize(
    ("limit", "count"),
    [
        ("NODES", 3),
        ("LINKS", 2),
        ("INSTANCE_PERIODS", 2),
        ("FLOW_VALUES", 2 * 1 * 3),
        ("DOW_BYTES", len(DOW)),
    ],
)
def test_a_dow_file(monkeypatch, limit, count):
    at_and_past(monkeypatch, limit, count, read_dow, "a.dow", DOW)


@pytest.mark.parametrize("most", [50, 90])
def test_a_dow_file_is_not_extended_past_what_can_be_read(monkeypatch, most):
    """Two lines of 20 figures take 80 bytes at the least, and the rest 20 more."""
    monkeypatch.setattr(limits, "MOST_DOW_BYTES", most)
    (problem,) = problems_of(extended_dow, "a.dow", b"2 1 1\n1 2 1 9 9\n1 2 5", 20, "low", 0)
    assert "Give fewer periods" in problem


@pytest.mark.parametrize(
    ("name", "limit"),
    [("a.TOML", "SCENARIO"), ("a.stp", "STP"), ("a.dow", "DOW"), ("a.csv", "FILE")],
)
def test_a_file_is_held_to_the_size_of_its_kind_unread(monkeypatch, tmp_path, name, limit):
    (tmp_path / name).write_bytes(b"1234")
    at_and_past(monkeypatch, f"{limit}_BYTES", 4, read_file, tmp_path / name)


@pytest.mark.parametrize(
    "read",
    [
        lambda levels: parse_json("a", b"[" * levels + b"]" * levels),
        lambda levels: parse_json("a", b'{"a":' * levels + b"1" + b"}" * levels),
        lambda levels: parse_json_sequence("a", "[" * levels + "]" * levels + "\n[]"),
        lambda levels: read_draft("a", b"a = " + b"[" * levels + b"]" * levels),
        lambda levels: read_draft("a", b"a = " + b"{a = " * levels + b"1" + b"}" * levels),
        lambda levels: read_draft("a", b"[a" + b".a" * (levels - 1) + b"]"),
        lambda levels: read_draft("a", b"a" + b".a" * (levels - 1) + b" = 1"),
    ],
)
def test_64_levels_are_read_and_65_are_not(read):
    assert read(64)
    assert "the limit is 64 levels" in problems_of(read, 65)[0]


def test_a_fault_far_down_a_long_list_keeps_its_place():
    nodes = [{"id": str(number)} for number in range(2500)]
    weights = {each["id"]: 1 for each in nodes}
    data = document(1, nodes, []) | {"quotas": [{"periods": [1], "nodes": weights}]}
    instance = instance_of(data)
    assert list(instance.node_ids) == list(instance.quotas[0].nodes) == list(weights)

    nodes[3]["existing"] = nodes[2100]["existing"] = weights["1500"] = "yes"
    assert [problem.split(": ")[0] for problem in problems_of(instance_of, data)] == [
        "instance.json, nodes 4, existing",
        "instance.json, nodes 2101, existing",
        "instance.json, quotas 1, nodes, 1500",
    ]


@pytest.mark.parametrize("layout", ['{"features": [%s,%s]}', "[%s,%s]", "%s\n%s"])
def test_features_are_counted_before_they_are_built(monkeypatch, layout):
    feature = '{"type": "Feature", "geometry": null, "properties": {"kind": "Feature"}}'
    at_and_past(monkeypatch, "ROWS", 2, parse_json_sequence, "a", layout % (feature, feature))
