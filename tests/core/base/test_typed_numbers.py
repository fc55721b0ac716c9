"""A typed number is read right, or refused with the reason."""

import pytest
from layers import problems_of

from pipeplan.core.base.language import speaking
from pipeplan.core.base.typed_numbers import number_in, readings, written
from pipeplan.core.scenario.ranges import span_in
from pipeplan.core.studies.budget_curve.curve import factors_in


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *((text, 67.5) for text in ("67,5", "67.5", " 67,50 ")),
        *((text, 2e6) for text in ("2.000.000", "2,000,000", "2 000 000", "2'000'000", "2e6")),
        *((text, 1234.5) for text in ("1.234,5", "1,234.5", "1 234,5")),
        ("0,125", 0.125),
        (",5", 0.5),
        ("\N{MINUS SIGN}1,5", -1.5),
    ],
)
def test_either_decimal_mark_is_read(text, number):
    assert number_in(text) == number


def test_a_number_with_two_readings_is_asked_about_unless_only_one_fits():
    assert problems_of(number_in, "1.500") == ['"1.500" can be read in two ways. Type 1500 or 1.5.']
    assert number_in("1.500", 0, 100) == 1.5
    assert number_in("2.027", 1, 9000, whole=True) == 2027


@pytest.mark.parametrize("text", ["", "abc", "1.2.3", "1,5,", "nan", "inf", "1e999", "5 km"])
def test_other_text_is_no_number(text):
    assert "is not a number" in problems_of(number_in, text)[0]


@pytest.mark.parametrize("number", [1.125, 12.345, -1.125, 0.125, 1e18, 1e-7, 67.5, 600_000_000])
def test_what_a_field_shows_reads_back_as_itself(number):
    assert number_in(written(number)) == number


@pytest.mark.parametrize(
    "text", ["0,5, 1,5", "0,5; 1,5", "0,5 1,5", "0.5,1.5", "0.5, 1.5", "1.5;0.5"]
)
def test_a_list_may_have_decimal_commas(text):
    assert factors_in(text, "") == [0.5, 1.5]


def test_a_bare_comma_parts_factors_in_a_command_and_is_asked_about_in_a_field():
    assert factors_in("1,2", "") == [1, 2]
    assert "two ways" in problems_of(factors_in, "1,2", "", ask=True)[0]
    assert "two ways" in problems_of(factors_in, "0,5, 1.5", "")[0]


def test_a_range_may_have_decimal_commas():
    assert span_in("0,8; 1,2", "") == span_in("0.8,1.2", "") == [0.8, 1.2]


def test_a_number_is_typed_with_the_local_mark_and_read_in_one_way():
    with speaking("de"):
        assert (written(1.125), readings(written(1.125))) == ("1,1250", [1.125])
