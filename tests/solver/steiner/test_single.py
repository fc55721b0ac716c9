"""Where the single-period framework applies, and how it keeps to a solve's allowance."""

import itertools
from threading import Event

import pytest
from instances import document, instance_of, link, node

from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.single import branching, framework, problem
from pipeplan.solver.steiner.single.translation import applies
from pipeplan.solver.steiner.solve import Job, solve


def cube(dimensions, *, rooted=False):
    """A hypercube of unit links, with a town at every other corner: bounds are weak on it."""
    corners = range(2**dimensions)
    nodes = [
        node(f"n{each}", 3 * (each.bit_count() % 2), existing=rooted and each == 1)
        for each in corners
    ]
    pairs = itertools.combinations(corners, 2)
    links = [link(f"n{a}", f"n{b}", 1) for a, b in pairs if (a ^ b).bit_count() == 1]
    return instance_of(document(1, nodes, links))


@pytest.mark.parametrize(
    ("town", "route", "rest", "expected"),
    [
        ({}, {}, {}, True),
        ({"required_by": 1}, {"cost": [None]}, {}, True),
        ({"can_start": False}, {}, {}, False),
        ({"revenue": [-1]}, {}, {}, False),
        ({}, {"cost": [-1], "spend": [0]}, {}, False),
        ({}, {"required_by": 1}, {}, False),
        ({}, {}, {"length_limits": [5]}, False),
        ({}, {}, {"budgets": [{"periods": [1], "limit": 5}]}, False),
    ],
)
def test_it_applies_to_plain_trees_only(town, route, rest, expected):
    data = document(1, [node("A", 3), node("B", 4) | town], [link("A", "B", 1) | route], **rest)

    assert applies(instance_of(data)) is expected


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (framework, "MOST_STEPS", 1000),  # branching alone
        (framework, "MOST_STEPS", 0),
        (problem, "LARGE", 0),
    ],
)
@pytest.mark.parametrize("narrow_gap", [0, 1])  # what is left goes to the search, or to the LP
def test_every_route_proves_the_same_optimum(monkeypatch, rooted, module, name, value, narrow_gap):
    """Each junction of the 4-cube joins four of its 8 towns, and any two share none or two.

    So two junctions cannot connect them all. Three can, by 8 + 3 - 1 links.
    """
    monkeypatch.setattr(module, name, value)
    monkeypatch.setattr(framework, "NARROW_GAP", narrow_gap)
    monkeypatch.setattr(branching, "SMALL", 0)  # or it would always be the LP

    result = solve(Job(cube(4, rooted=rooted), Settings(gap=0, threads=1)))

    assert (result.status, result.profit) == (Status.OPTIMAL, 3 * (8 - rooted) - 10)


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("most_steps", [0, 1000])  # in turns with the LP, or alone
def test_plunges_prove_what_the_ascent_cannot(monkeypatch, rooted, most_steps):
    """The 5-cube needs five junctions, by exhaustive search: 16 + 5 - 1 links."""
    monkeypatch.setattr(branching, "CAREFUL_STEPS", 0)
    monkeypatch.setattr(framework, "MOST_STEPS", most_steps)

    result = solve(Job(cube(5, rooted=rooted), Settings(gap=0, work_limit=5000)))

    assert (result.status, result.profit) == (Status.OPTIMAL, 3 * (16 - rooted) - 20)


def test_a_work_limit_repeats_through_plunges_and_turns(monkeypatch):
    monkeypatch.setattr(branching, "CAREFUL_STEPS", 0)
    job = Job(cube(7), Settings(gap=0, work_limit=150))

    one, other = solve(job), solve(job)

    assert (one.stop_reason, one.plan, one.bound) == (
        StopReason.WORK_LIMIT,
        other.plan,
        other.bound,
    )


def test_a_work_limit_repeats():
    job = Job(cube(7), Settings(gap=0, work_limit=60, seed=3))

    one, other = solve(job), solve(job)

    assert one.stop_reason is StopReason.WORK_LIMIT
    assert (one.plan, one.bound) == (other.plan, other.bound)


def test_it_ends_at_the_gap():
    result = solve(Job(cube(7), Settings(gap=0.1)))

    assert result.stop_reason is StopReason.GAP_REACHED
    assert 0.9 * result.bound <= result.profit < result.bound


def test_stop_leaves_a_plan_and_a_bound():
    stop = Event()

    result = solve(Job(cube(7), Settings(gap=0)), lambda news: news.profit and stop.set(), stop)

    assert result.stop_reason is StopReason.CANCELLED
    assert 0 < result.profit < result.bound < 3 * 64
