"""The checker prices a design by hand's rules, and names what is wrong with it."""

from dataclasses import replace

import numpy as np
import pytest
from transport import transport

from pipeplan.solver.flows.checker import check
from pipeplan.solver.flows.instance import Design
from pipeplan.solver.result import Plan

INSTANCE = transport(
    [
        ("A", "B", 1, 5, [0, 0], "existing"),
        ("B", "C", 2, 5, [30, 20], "two-way"),
        ("A", "C", 9, np.inf, [70, 60]),
    ],
    [("A", "C", [0, 5]), ("C", "B", [0, 4])],
    weight=[1, 0.5],
)
FLOWS = (2, "AC", "L1", 5), (2, "AC", "L2", 5), (2, "CB", "L2", -4)


def test_a_two_way_link_is_paid_once_and_has_its_capacity_each_way():
    verdict = check(INSTANCE, Design({}, {"L2": 2}, FLOWS))

    assert verdict.violations == ()
    assert verdict.profit == -(20 + 0.5 * (5 * 1 + 5 * 2 + 4 * 2))


def test_each_commodity_may_have_its_own_unit_costs():
    own = replace(INSTANCE, unit_cost=np.array([[1, 2, 9], [1, 7, 9]], float))

    assert check(own, Design({}, {"L2": 1}, FLOWS)).profit == -(30 + 0.5 * (5 + 10 + 28))


@pytest.mark.parametrize(
    ("changes", "links", "flows", "said"),
    [
        ({}, {}, FLOWS, 'Link "L2" carries 5 in period 2, but is not open.'),
        ({}, {"L1": 1, "L2": 2}, FLOWS, 'Link "L1" exists already.'),
        ({}, {"L2": 3}, FLOWS, "There is no period 3."),
        ({}, {"L9": 1}, FLOWS, 'There is no link "L9".'),
        ({}, {"L2": 1}, [*FLOWS, (1, "ZZ", "L1", 1)], 'There is no commodity "ZZ".'),
        ({}, {"L2": 1}, [*FLOWS, (1, "AC", "L1", np.nan)], "nan is no amount."),
        ({}, {"L2": 1}, FLOWS[:2], 'In period 2, 4 of commodity "CB" is missing at node "B".'),
        ({}, {"L2": 1}, FLOWS[::2], 'In period 2, 5 of commodity "AC" is left over at node "B".'),
        (
            {"two_way": np.zeros(3, bool)},
            {"L2": 2},
            FLOWS,
            'Link "L2" carries 4 in period 2, but runs only the other way.',
        ),
        (
            {"capacity": np.array([4.99, 5, 5])},
            {"L2": 2},
            FLOWS,
            'Link "L1" carries 5 in period 2, but has a capacity of 4.99.',
        ),
        (
            {"demand": np.array([[1e-9, 5], [0, 4]])},
            {"L2": 2},
            FLOWS,
            'In period 1, 1e-09 of commodity "AC" is missing at node "C".',
        ),
    ],
)
def test_a_broken_rule_is_named(changes, links, flows, said):
    verdict = check(replace(INSTANCE, **changes), Design({}, links, tuple(flows)))

    assert said in verdict.violations


def test_openings_alone_are_no_design():
    assert not check(INSTANCE, Plan({}, {"L2": 1})).valid


def test_a_huge_circulation_cannot_hide_a_demand():
    free = [(*pair, 0, np.inf, [0], "two-way", "existing") for pair in ("AB", "AB", "CD", "CD")]
    flows = [(1, "AC", f"L{number}", 1e18 * (-1) ** number) for number in range(1, 5)]

    assert not check(transport(free, [("A", "C", [1])]), Design({}, {}, tuple(flows))).valid
