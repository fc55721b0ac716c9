"""The rate of return and the payback of a cash flow."""

import math

import numpy as np
import pytest

from pipeplan.core.plan.returns import irr, payback


@pytest.mark.parametrize(
    ("cash", "rate"),
    [
        ([0, -100, 0, 121], 0.1),
        ([-100, 50], -0.5),
        ([-100, 110, -100, 110], 0.1),  # two loans at 10 %: three changes of sign, and one rate
        ([-1, *[0] * 198, 2**199 * 1e-50], 2 * 1e-50 ** (1 / 199) - 1),
    ],
)
def test_irr(cash, rate):
    assert irr(np.array(cash, dtype=float)) == (pytest.approx(rate), "")


@pytest.mark.parametrize(
    ("cash", "why"),
    [
        ([-100, 230, -132], "zero at 10.0 % and 20.0 %"),  # -100 (g - 1.1) (g - 1.2)
        ([-100, 100, -100], "zero at no rate"),
        ([5, 10], "no year costs more"),
        ([-5, 0], "no year brings in more"),
        ([100, -110], "comes in before it goes out"),
    ],
)
def test_an_irr_that_is_absent_or_not_unique_is_said(cash, why):
    figure = irr(np.array(cash, dtype=float))
    assert math.isnan(figure.value)
    assert why in figure.remark


@pytest.mark.parametrize(
    ("cash", "year", "why"),
    [
        ([0, -100, 60, 40, 1], 2033, ""),
        ([0, 5, 10], 2031, ""),
        ([-10, 20, -30, 40], 2033, "Pays back first in 2031, then is in deficit again for a time."),
        ([-10, 20, -30], math.nan, "Pays back in 2031, but is in deficit again by 2032."),
        ([-10, 4, 4], math.nan, "Does not pay back by 2032."),
    ],
)
def test_payback(cash, year, why):
    assert payback(np.array(cash, dtype=float), 2030) == (pytest.approx(year, nan_ok=True), why)
