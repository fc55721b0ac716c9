"""Choices, ticks and limits outlast another file and other years, and any change can be undone."""

import pytest
from browser import TOWNS, YEARLY, open_valley

from pipeplan.core.workspace.editing import layer_choices, town_ids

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
    scenario = open_valley(STATES)
    scenario.draft["towns"] |= CHOICES
    return scenario


def names(scenario, column=None):
    towns = scenario.case().network.towns
    return towns["name"][towns[column]].tolist() if column else towns["name"].tolist()


@pytest.mark.parametrize("content", [STATES, STATES.replace(b"3000", b"3100")])
def test_the_same_table_under_another_name_keeps_every_choice(content):
    scenario = choosing()
    scenario.upload("towns", "copy.csv", content)
    assert scenario.draft["towns"] == {"file": "copy.csv"} | CHOICES
    assert layer_choices.waiting_in_words(scenario) == []


@pytest.mark.parametrize("wrong", [WRONG, b"\x00\x01 not a table"])
def test_what_does_not_fit_a_wrong_file_is_named_and_comes_back(wrong):
    scenario = choosing()
    scenario.upload("towns", "wrong.csv", wrong)
    assert scenario.draft["towns"] == {"file": "wrong.csv", "min_demand": 200}
    (said,) = layer_choices.waiting_in_words(scenario)
    assert 'not fitting wrong.csv: the filter on "state", demand ("size") and swap' in said
    scenario.upload("towns", "another.csv", WRONG)
    scenario.upload("towns", "right.csv", STATES + b"Elm,10.4,0,300,N,no\n")
    assert names(scenario) == ["Ash", "Birch", "Elm"]
    assert scenario.attachments == {}


def ticked(towns=NUMBERED):
    """With no ids, Cedar is row 4 and Dale row 5."""
    scenario = open_valley(towns, town_edits={"5": {"excluded": True}})
    scenario.mark_served("4", served=True)
    return scenario


@pytest.mark.parametrize("name", ["towns.csv", "fewer.csv"])
def test_ticks_and_edits_stay_with_their_towns_when_a_row_is_removed(name):
    scenario = ticked()
    scenario.upload("towns", name, NUMBERED.replace(b"Birch,10.1,0,3000,no\n", b""))
    assert (names(scenario, "served"), names(scenario, "excluded")) == (["Ash", "Cedar"], ["Dale"])


def test_and_when_an_id_column_is_chosen():
    codes = b"".join(
        row + b"," + code + b"\n"
        for row, code in zip(NUMBERED.split(), [b"x", b"2", b"5", b"3", b"4"], strict=True)
    )
    scenario = ticked(codes)
    scenario.enter(("towns", "id"), "x")
    assert (names(scenario, "served"), names(scenario, "excluded")) == (["Ash", "Cedar"], ["Dale"])


@pytest.mark.parametrize("removed", [False, True])
def test_they_touch_no_town_of_a_wrong_file_and_come_back(removed):
    scenario = ticked()
    if removed:
        scenario.enter(("towns",), None)
    scenario.upload("towns", "wrong.csv", WRONG)
    assert names(scenario, "served") == names(scenario, "excluded") == []
    assert "Dale" in town_ids.absent_in_words(scenario)
    scenario.upload("towns", "right.csv", TOWNS)
    assert scenario.draft["town_edits"] == {"04": {"excluded": True}}
    assert names(scenario, "served") == (["Ash"] if removed else ["Ash", "Cedar"])


def test_a_namesake_far_away_is_another_town():
    scenario = ticked()
    scenario.upload("towns", "towns.csv", NUMBERED.replace(b"Cedar,10.2", b"Cedar,12.2"))
    assert names(scenario, "served") == ["Ash"]


def with_years(scenario, *counts):
    for count in counts:
        scenario.enter(("horizon", "periods"), count)
        scenario.case()
    return [(row["periods"], row["limit"]) for row in scenario.draft["budgets"]]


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
    scenario = open_valley(horizon={"periods": 4, "km_per_period": [11, 12, 13, 14]}, budgets=rows)
    assert with_years(scenario, 2, 1, 3, 4) == budgets
    assert (scenario.draft["horizon"]["km_per_period"], scenario.attachments) == (
        [11, 12, 13, 14],
        {},
    )


def test_budgets_follow_into_new_years_and_keep_an_edit_made_meanwhile():
    assert with_years(open_valley(), 3) == [([1, 2, 3], 2_400_000)]
    scenario = open_valley(budgets=[YEARLY[0], {"periods": [2], "limit": 5}])
    with_years(scenario, 1)
    scenario.enter(("budgets", 0, "limit"), 7)
    assert with_years(scenario, 3) == [([1], 7), ([2], 5), ([3], 5)]


def test_every_change_can_be_undone_in_turn():
    scenario = open_valley()
    states = [scenario.copy()]
    for change in (
        lambda: scenario.enter(("horizon", "periods"), 1),
        lambda: scenario.upload("towns", "wrong.csv", WRONG),
        lambda: scenario.enter(("pipelines",), None),
        lambda: scenario.attach("own plan", "mine.csv", b"from,to,year"),
    ):
        change()
        scenario.sync()
        states.append(scenario.copy())
    for state in reversed(states[:-1]):
        assert scenario.undo()
        assert scenario.equals(state)
    assert scenario.history.last is None
