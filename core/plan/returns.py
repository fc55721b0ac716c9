"""The rate of return and the payback of a cash flow, or why it has none."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from pipeplan.core.base.language import local, tr
from pipeplan.core.base.words import in_words
from pipeplan.solver.arrays import Floats


class Figure(NamedTuple):
    """A number, or NaN with the reason why there is no single one."""

    value: float
    remark: str = ""


def irr(cash: Floats) -> Figure:
    """Return the one rate, as a fraction, at which the present value of yearly cash is zero."""
    cash = np.trim_zeros(_without_dust(cash))
    if not (cash < 0).any():
        return Figure(np.nan, tr("No IRR: no year costs more than it brings in."))
    if not (cash > 0).any():
        return Figure(np.nan, tr("No IRR: no year brings in more than it costs."))
    rates = _rates(cash / np.abs(cash).max())
    if len(rates) > 1:
        listed = in_words([local(f"{100 * rate:,.1f} %") for rate in rates])
        return Figure(np.nan, tr("No single IRR: the NPV is zero at {listed}.", listed=listed))
    if not rates:
        return Figure(np.nan, tr("No IRR: the NPV is zero at no rate."))
    if cash[0] > 0:  # it is a loan, for which a high rate is bad
        return Figure(np.nan, tr("No meaningful IRR: money comes in before it goes out."))
    return Figure(rates[0])


def payback(cash: Floats, first_year: int) -> Figure:
    """Return the year from whose end the cash so far, undiscounted, stays at zero or above."""
    cash = _without_dust(cash)
    behind = _without_dust(np.cumsum(cash)) < 0
    if not cash.any():
        return Figure(np.nan, tr("No payback: nothing is spent or earned."))
    if not behind.any():
        return Figure(first_year + int(np.flatnonzero(cash)[0]))
    years = (first_year + 1 + np.flatnonzero(behind[:-1] & ~behind[1:])).tolist()
    if behind[-1]:
        last = first_year + len(cash) - 1
        if years:
            return Figure(
                np.nan,
                tr(
                    "Pays back in {year}, but is in deficit again by {last}.",
                    year=years[0],
                    last=last,
                ),
            )
        return Figure(np.nan, tr("Does not pay back by {last}.", last=last))
    again = tr("Pays back first in {year}, then is in deficit again for a time.", year=years[0])
    return Figure(years[-1], (again if len(years) > 1 else ""))


def _without_dust(cash: Floats) -> Floats:
    return np.where(np.abs(cash) > 1e-12 * np.abs(cash).max(initial=0), cash, 0.0)


def _rates(cash: Floats) -> list[float]:
    """Find each rate at which the NPV changes sign.

    The polynomial's roots say where to look, so that two close together are not missed.
    """

    def value(growth: float) -> float:
        # Discounted to the first year or compounded to the last, whichever cannot overflow.
        if growth >= 1:
            return float(polynomial.polyval(1 / growth, cash))
        return float(polynomial.polyval(growth, cash[::-1]))

    signs = np.sign(cash[cash != 0])
    marks = np.array([1e-13, 1e13])  # no root lies beyond, since dust counts as nothing
    if (signs[1:] != signs[:-1]).sum() > 1:
        roots = np.unique(np.roots(cash).real.clip(*marks))
        marks = np.unique([*marks, *(roots[1:] + roots[:-1]) / 2])
    above = np.array([value(mark) > 0 for mark in marks])
    changes = np.flatnonzero(above[1:] != above[:-1])
    return [_growth_at_zero(value, *marks[k : k + 2]) - 1 for k in changes]


def _growth_at_zero(value: Callable[[float], float], low: float, high: float) -> float:
    """Halve the ratio of two bounds to the last digit. SciPy's root finders are slow to load."""
    sign = value(low) > 0
    while low < (middle := float(np.sqrt(low * high))) < high:
        low, high = (middle, high) if (value(middle) > 0) == sign else (low, middle)
    return middle
