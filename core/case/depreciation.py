"""Straight-line depreciation, for the tax and for the tariff."""

import numpy as np

from pipeplan.solver.arrays import Floats


def straight_line(bought: Floats, life: int) -> Floats:
    """Spread what is bought in each year (the last axis) over `life` years, that one the first."""
    years = np.arange(bought.shape[-1])
    age = years - years[:, None]
    return np.asarray(bought @ ((age >= 0) & (age < life)) / life)


def written_off(bought: Floats, life: int, last: int) -> Floats:
    """Do likewise, and write off in the year `last` all that is left by then."""
    charged = straight_line(bought, life)
    charged[..., last] += bought.sum(axis=-1) - charged[..., : last + 1].sum(axis=-1)
    charged[..., last + 1 :] = 0
    return charged
