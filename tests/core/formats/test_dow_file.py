"""DOW files of one period and of several."""

import pytest

from pipeplan.core.base.errors import InputError
from pipeplan.core.formats.dow_file import read_dow

SEVERAL = (
    "3\t 2\t 1\t 2\t \n1\t 2\t 5\t 10\t 60\t 40\t \n2\t 3\t 1\t 20\t 9\t 8\t \n1\t 3\t 4\t 12\n"
)


def test_a_file_of_several_periods_has_an_opening_cost_and_a_demand_for_each():
    instance = read_dow("a.dow", SEVERAL.replace("\n", "\r\n\r\n").encode("utf-8-sig"))
    assert instance.ends.tolist() == [[0, 1], [1, 2]]
    assert (instance.unit_cost.tolist(), instance.capacity.tolist()) == ([5, 1], [10, 20])
    assert instance.opening_cost.tolist() == [[60, 40], [9, 8]]
    assert (instance.trips.tolist(), instance.demand.tolist()) == ([[0, 2]], [[4, 12]])
    assert not instance.two_way.any()


def test_a_file_of_one_period_has_a_title_and_two_spare_fields():
    instance = read_dow("a.dow", b" MULTIGEN.DAT:\n 2 1 1\n 1 2 5 10 60 1 7\n 1 2 4\n")
    assert (instance.opening_cost.tolist(), instance.demand.tolist()) == ([[60]], [[4]])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("MULTIGEN.DAT:", "line 1: The counts are missing."),
        (SEVERAL.rsplit("\n", 2)[0], "but has 2 lines for them"),
        (SEVERAL.replace("2\t 3", "2\t 4"), 'line 3: "4" is not a whole number from 1 to 3.'),
        (SEVERAL.replace("60", "-60"), 'line 2: "-60" is not a number from 0'),
        (SEVERAL.replace("\t 12", ""), "line 4: This line has 3 fields."),
        ("1000 100000 1000 1000\n", "more than the limit of 50,000,000 flows"),
    ],
)
def test_a_fault_is_named_by_its_line(text, said):
    with pytest.raises(InputError) as caught:
        read_dow("a.dow", text.encode())
    assert said in str(caught.value)
