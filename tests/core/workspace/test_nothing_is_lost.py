"""Choices, ticks and limits outlast another file and other years, and any change can be undone."""

import pytest
from browser import TOWNS, YEARLY, valley_desk

from pipeplan.core.workspace import layer_choices, town_ids

CHOICES = {"where": {"state": ["N"]}, "demand": "size", "min_demand": 200, "swap_axes": True}
STATES = (
    b"name,lat,lon,size,state,served\n"
    b"Ash,10.0,0,9000,N,yes\n"
    b"Birch,10.1,0,3000,N,no\n"
    b"Cedar,10.2,0,5000,S,no\n"
    b"Dale,10.3,0,100,N,no\n"
)
NUMBERED = b"".join(line.partition(b",")[2] for line in TOWNS.splitlines(keepends=True))
WRONG = b"name,lon,lat,demand\nOak,20,5,1\nElm,20.1,5,1\nFir,20.2,5,1\nYew,20.3,5,1\n"


def choosing():
    desk = valley_desk(STATES)
    desk.draft["towns"] |= CHOICES
    return desk


def names(desk, column=None):
    towns = desk.case().network.towns
    return towns["name"][towns[column]].tolist() if column else towns["name"].tolist()


@pytest.mark.parametrize("content", [STATES, STATES.replace(b"3000", b"3100")])
def test_the_same_table_under_another_name_keeps_every_choice(content):
    desk = choosing()
    desk.upload("towns", "copy.csv", content)
    assert desk.draft["towns"] == {"file": "copy.csv"} | CHOICES
    assert layer_choices.waiting_in_words(desk) == []


@pytest.mark.parametrize("wrong", [WRONG, b"\x00\x01 not a table"])
def test_what_does_not_fit_a_wrong_file_is_named_and_comes_back(wrong):
    desk = choosing()
    desk.upload("towns", "wrong.csv", wrong)
    assert desk.draft["towns"] == {"file": "wrong.csv", "min_demand": 200}
    (said,) = layer_choices.waiting_in_words(desk)
    assert 'not fitting wrong.csv: the filter on "state", demand ("size") and swap' in said
    desk.upload("towns", "another.csv", WRONG)
    desk.upload("towns", "right.csv", STATES + b"Elm,10.4,0,300,N,no\n")
    assert names(desk) == ["Ash", "Birch", "Elm"]
    assert desk.attachments == {}


def ticked(towns=NUMBERED):
    """With no ids, Cedar is row 4 and Dale row 5."""
    desk = valley_desk(towns, town_edits={"5": {"excluded": True}})
    desk.mark_served("4", served=True)
    return desk


@pytest.mark.parametrize("name", ["towns.csv", "fewer.csv"])
def test_ticks_and_edits_stay_with_their_towns_when_a_row_is_removed(name):
    desk = ticked()
    desk.upload("towns", name, NUMBERED.replace(b"Birch,10.1,0,3000,no\n", b""))
    assert (names(desk, "served"), names(desk, "excluded")) == (["Ash", "Cedar"], ["Dale"])


def test_and_when_an_id_column_is_chosen():
    codes = b"".join(
        row + b"," + code + b"\n"
        for row, code in zip(NUMBERED.split(), [b"x", b"2", b"5", b"3", b"4"], strict=True)
    )
    desk = ticked(codes)
    desk.enter(("towns", "id"), "x")
    assert (names(desk, "served"), names(desk, "excluded")) == (["Ash", "Cedar"], ["Dale"])


@pytest.mark.parametrize("removed", [False, True])
def test_they_touch_no_town_of_a_wrong_file_and_come_back(removed):
    desk = ticked()
    if removed:
        desk.enter(("towns",), None)
    desk.upload("towns", "wrong.csv", WRONG)
    assert names(desk, "served") == names(desk, "excluded") == []
    assert "Dale" in town_ids.absent_in_words(desk)
    desk.upload("towns", "right.csv", TOWNS)
    assert desk.draft["town_edits"] == {"04": {"excluded": True}}
    assert names(desk, "served") == (["Ash"] if removed else ["Ash", "Cedar"])


def test_a_namesake_far_away_is_another_town():
    desk = ticked()
    desk.upload("towns", "towns.csv", NUMBERED.replace(b"Cedar,10.2", b"Cedar,12.2"))
    assert names(desk, "served") == ["Ash"]


def with_years(desk, *counts):
    for count in counts:
        desk.enter(("horizon", "periods"), count)
        desk.case()
    return [(row["periods"], row["limit"]) for row in desk.draft["budgets"]]


@pytest.mark.parametrize(
    "budgets",
    [
        [([1, 2, 3, 4], 100)],
        [([1], 10), ([2], 20), ([3], 30), ([4], 40)],
        [([1], 10), ([1, 2], 20), ([1, 2, 3], 30), ([1, 2, 3, 4], 40)],
        [([1, 3], 10), ([4], 20), ([1, 2, 3, 4], 25)],
    ],
)
def test_lowering_and_raising_the_years_loses_no_limit(budgets):
    rows = [{"periods": periods, "limit": limit} for periods, limit in budgets]
    desk = valley_desk(horizon={"periods": 4, "km_per_period": [11, 12, 13, 14]}, budgets=rows)
    assert with_years(desk, 2, 1, 3, 4) == budgets
    assert (desk.draft["horizon"]["km_per_period"], desk.attachments) == ([11, 12, 13, 14], {})


def test_budgets_follow_into_new_years_and_keep_an_edit_made_meanwhile():
    assert with_years(valley_desk(), 3) == [([1, 2, 3], 2_400_000)]
    desk = valley_desk(budgets=[YEARLY[0], {"periods": [2], "limit": 5}])
    with_years(desk, 1)
    desk.enter(("budgets", 0, "limit"), 7)
    assert with_years(desk, 3) == [([1], 7), ([2], 5), ([3], 5)]


def test_every_change_can_be_undone_in_turn():
    desk = valley_desk()
    states = [desk.copy()]
    for change in (
        lambda: desk.enter(("horizon", "periods"), 1),
        lambda: desk.upload("towns", "wrong.csv", WRONG),
        lambda: desk.enter(("pipelines",), None),
        lambda: desk.attach("own plan", "mine.csv", b"from,to,year"),
    ):
        change()
        desk.sync()
        states.append(desk.copy())
    for state in reversed(states[:-1]):
        assert desk.undo()
        assert desk.equals(state)
    assert desk.history.last is None
