"""STP files, and Faria's benchmark rules."""

import gzip

import pytest

from pipeplan.core.base.errors import InputError
from pipeplan.core.formats.stp_file import read_stp

TEXT = """33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "Edges 7"
END

SECTION Graph
Nodes 4
Edges 3
E 1 2 9 2.5
E 2 3 0 1.5
E\t3\t4\t6.0\t5\t
END

SECTION Terminals
Terminals 3
TP 1 4
TP 3 2.5
TP 4 1
END

EOF
"""


def read(text=TEXT, **rules):
    return read_stp("small.stp", text.encode(), **rules)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_plain_file_is_one_unrooted_period_with_no_limits(pack, line_end):
    instance = read_stp("small.stp", pack(TEXT.replace("\n", line_end).encode())).instance

    assert (instance.node_ids, instance.link_ids) == (("1", "2", "3", "4"), ("1", "2", "3"))
    assert instance.revenue.tolist() == [[4], [0], [2.5], [1]]
    assert (instance.cost.tolist(), instance.length.tolist()) == ([[9], [0], [6]], [2.5, 1.5, 5])
    assert (instance.length_limits.tolist(), instance.budgets) == ([float("inf")], ())
    assert not instance.existing.any()


@pytest.mark.parametrize(
    ("budget", "windows"),
    [
        ("one", {(1, 2, 3, 4): 6}),
        ("halves", {(1, 2): 3, (3, 4): 3}),
        ("per_period", {(1,): 2, (2,): 2, (3,): 2, (4,): 2}),
    ],
)
def test_farias_limits_follow_from_the_means(budget, windows):
    """The length is ceil(3 * 3 / 8) = 2. A period's cost is ceil(3 * 5 / 8) = 2, of which 70 %."""
    benchmark = read(periods=4, budget=budget)
    instance = benchmark.instance

    assert instance.revenue[0].tolist() == [16, 12, 8, 4]
    assert instance.length_limits.tolist() == [2] * 4
    assert {each.periods: each.limit for each in instance.budgets} == windows
    assert benchmark.objectives(10, None) == {"objective": 4 * 7.5 - 10, "objective_bound": None}


def test_a_root_exists_already_and_counts_as_a_terminal():
    instance = read(TEXT.replace("TP 4 1", "RootP 2")).instance

    assert instance.existing.tolist() == [False, True, False, False]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("E 1 2 9 2.5", "E 1 5 9", 'line 9: "5" is not a whole number from 1 to 4'),
        ("E 1 2 9 2.5", "E 1 2 9,5", 'line 9: "9,5" is not a number'),
        ("E 1 2 9 2.5", "E 1 2 nan", 'line 9: "nan" is not a number'),
        ("E 1 2 9 2.5", "A 1 2 9", "line 9: This line is unknown"),
        ("E 1 2 9 2.5\n", "", "announces 3 edges, but lists 2"),
        ("TP 4 1", "TP 3 1", "line 18: This line is malformed or a repeat"),
        ("TP 4 1", "T 4", "line 18: This line is unknown"),
        ("Nodes 4", "Nodes 1000000000", "line 7"),
        ("SECTION Terminals", "SECTION Other", 'no "Terminals" line'),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, words):
    with pytest.raises(InputError, match=words):
        read(TEXT.replace(old, new))


def test_half_a_gzip_file_is_refused():
    with pytest.raises(InputError, match="damaged or incomplete"):
        read_stp("small.stp.gz", gzip.compress(TEXT.encode())[:40])


@pytest.mark.parametrize("rules", [{"periods": 0}, {"periods": 1, "budget": "halves"}])
def test_rules_that_make_no_sense_are_refused(rules):
    with pytest.raises(InputError, match="--"):
        read(**rules)
