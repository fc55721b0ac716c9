"""Version 2 of instance.json, and the sizes in result.json."""

import json
from pathlib import Path

import pytest
from instances import document, instance_of, link, node
from layers import problems_of
from sized_instances import GAS, KINDS, random_sized_document, sized_document, sized_optimum

from pipeplan.core.base import limits
from pipeplan.core.formats.instance_file import write_instance

NODES = [node("s", existing=True), node("p", existing=True), node("a", 30, peak=12)]
SIZES = [{"name": "small", "capacity": 10}, {"name": "large", "capacity": 20}]
BORES = [{"name": "small", "inner_mm": 100}, {"name": "large", "inner_mm": 200}]
LAID = {"from": "s", "to": "p", "length": 1, "size": "small"}


def small(sizing=(), **changes):
    links = [link("s", "a", 10, surcharge=[0, 4])]
    return sized_document(1, NODES, links, SIZES, sizing) | changes


def rewritten(data):
    return json.loads(write_instance(instance_of(data)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_writing_keeps_the_instance(seed, kind):
    given = random_sized_document(kind, seed)

    written = rewritten(given)

    assert written["version"] == 2
    assert written["sizing"]["laid"] == given["sizing"]["laid"]
    assert instance_of(written).fingerprint == instance_of(given).fingerprint
    assert sized_optimum(written) == sized_optimum(given)


def test_what_is_left_out_takes_its_documented_default():
    sizing = instance_of(sized_document(1, NODES, [link("s", "a", 1)], [{"name": "any"}])).sizing

    assert sizing.capacity.tolist() == [float("inf")]
    assert (sizing.surcharge.tolist(), sizing.running.tolist()) == ([[0]], [[0]])
    assert (sizing.peak.tolist(), sizing.height.tolist()) == ([0, 0, 12], [0, 0, 0])
    assert (sizing.simultaneity, sizing.fluid, sizing.laid) == (1, None, ())


def test_a_flat_instance_is_written_and_known_as_before_there_were_sizes():
    """The fingerprint is that of the last release without them. Stored runs hold such."""
    quota = {"name": "q", "periods": [1], "nodes": {"a": 2}, "links": {}, "max": 3}
    flat = document(1, [NODES[0], node("a", 30)], [link("s", "a", 10)], quotas=[quota])

    written = rewritten(flat)

    assert (written["version"], written["quotas"]) == (1, [quota])
    assert "sizing" not in written
    assert instance_of(flat).fingerprint == (
        "c11673109cb90a38ec71564550c7e67e6f63cef1a4ff28f19a17f5abe5610309"
    )


def test_every_figure_of_the_sizes_is_in_the_fingerprint():
    two = [link("s", "a", 10, surcharge=[0, 4]), link("p", "a", 10)]
    variants = [
        small(),
        small({"sizes": [SIZES[0], {"name": "large", "capacity": 21}]}),
        small({"sizes": [SIZES[0], {"name": "big", "capacity": 20}]}),
        small({"simultaneity": 0.5}),
        small({"spend_factor": [2]}),
        small({"laid": [LAID]}),
        small({"laid": [LAID | {"size": "large"}]}),
        small({"sizes": BORES, "fluid": GAS}),
        small({"sizes": BORES, "fluid": GAS | {"min_bar": 21}}),
        small(nodes=[*NODES[:2], node("a", 30, peak=13)]),
        small(links=[link("s", "a", 10, surcharge=[None, 4])]),
        small(links=two, quotas=[{"periods": [1], "surcharges": {"sa": 1}, "max": 1}]),
        small(links=two, quotas=[{"periods": [1], "surcharges": {"pa": 1}, "max": 1}]),
    ]

    assert len({instance_of(each).fingerprint for each in variants}) == len(variants)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (small(version=1), 'needs both "version": 2 and the key "sizing"'),
        (document(1, NODES, []), 'needs both "version": 2 and the key "sizing"'),
        (document(1, NODES[:1], [], version=2), 'needs both "version": 2 and the key "sizing"'),
        (small({"sizes": []}), "sizing, sizes: [] is not allowed"),
        (small({"sizes": SIZES[:1] * 2}), "A name is used more than once"),
        (small({"sizes": [SIZES[0], {"name": "b", "capacty": 1}]}), 'Did you mean "capacity"?'),
        (small({"cost_factor": [1, 1]}), "sizing, cost_factor: The list has 2 values. Give 1"),
        (small({"simultaneity": 0}), "Use a number above 0"),
        (small(links=[link("s", "a", 1, surcharge=[0])]), '"sa", surcharge: The list has 1 value.'),
        (small(links=[link("s", "a", 1, running=[])]), '"sa", running: The list has 0 values.'),
        (small(links=[link("s", "a", 1, surcharge=[0, -1])]), "Use 0 or more"),
        (small(links=[link("s", "a", 1, length=0, running=[0, 1])]), "length of zero has no size"),
        (small(nodes=[node("s"), node("a")]), "No node is existing"),
        (small({"sizes": BORES, "fluid": GAS | {"min_bar": 70}}), "not below supply_bar"),
        (small({"sizes": BORES, "fluid": GAS | {"kind": "oil"}}), "Use 'gas' or 'water'"),
        (small({"sizes": [BORES[0], SIZES[1]], "fluid": GAS}), 'size "large": It has no bore'),
        (small({"laid": [LAID | {"to": "a"}]}), "laid 1: One of its ends is not an existing node"),
        (small({"laid": [LAID, LAID]}), "laid 2: The laid pipes are not a tree"),
        (
            small({"laid": [LAID, LAID | {"from": "p", "to": "s"}]}),
            "laid 1: The laid pipes are not",
        ),
        (small({"laid": [LAID | {"size": "huge"}]}), 'laid 1: There is no size "huge"'),
        (small({"laid": [LAID | {"length": 0}]}), "laid 1: A pipe with a length of zero"),
        (small(quotas=[{"periods": [1], "surcharges": {"z": 1}}]), 'There is no link "z"'),
        (small(quotas=[{"periods": [1], "surcharges": {"sa": 1}, "min": 1}]), "under a maximum"),
    ],
)
def test_each_fault_is_put_in_plain_words(data, words):
    (problem,) = problems_of(instance_of, data)
    assert words in problem


def test_too_many_links_times_sizes_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_PERIOD_VALUES", 4)
    sizes = [{"name": name} for name in "abcde"]

    (problem,) = problems_of(instance_of, sized_document(1, NODES, [link("s", "a", 1)], sizes))

    assert "links times sizes" in problem


@pytest.mark.parametrize(
    ("sizes", "status", "words"),
    [
        ({"sa": "large"}, 0, ""),
        ({"sa": "small"}, 1, 'Link "sa" carries 12, over the capacity of 10 of its size "small"'),
        ({}, 1, 'Link "sa" is built, but has no size'),
        ({"sa": 2}, 2, "sizes, sa: 2 is not allowed"),
    ],
)
def test_the_command_checks_the_sizes_of_a_result(run, tmp_path, monkeypatch, sizes, status, words):
    monkeypatch.chdir(tmp_path)
    Path("instance.json").write_text(json.dumps(small()))
    Path("mine.json").write_text(
        json.dumps({"nodes": {"a": 1}, "links": {"sa": 1}, "sizes": sizes})
    )

    ending, _, messages = run("check instance.json mine.json")

    assert ending == status
    assert words in messages


def test_a_solved_instance_has_its_sizes_in_the_result(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("given.json").write_text(json.dumps(small()))

    assert run("solve given.json --out plan --engine cbc")[0] == 0

    result = json.loads(Path("plan/result.json").read_text())
    assert (result["sizes"], result["profit"]) == ({"sa": "large"}, 30 - 10 - 4)
    assert run("check plan/instance.json plan/result.json")[0] == 0
