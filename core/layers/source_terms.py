"""The terms on which a source supplies: its cost, price, first year and pressure."""

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Faults
from pipeplan.core.base.language import tr
from pipeplan.core.layers.zeros import figures
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import Sources

TERMS = {
    "cost": (0, np.inf),
    "price_per_demand": (0, np.inf),
    "first_year": (1, 9999),
    "supply_bar": (0, 1000),
}


def has_terms(spec: Sources) -> bool:
    """Tell whether it matters to a plan which source feeds a town."""
    named = any(getattr(spec, key) for key in TERMS)
    return bool(named or spec.at_most or (spec.enforce_capacity and spec.capacity))


def with_terms(sources: pd.DataFrame, table: Table, spec: Sources) -> pd.DataFrame:
    """Add each column that is named. None is guessed, since each changes what is planned."""
    faults, terms = Faults(), {}
    for key, limits in TERMS.items():
        if named := getattr(spec, key):
            with faults.gathering():
                column = table.named(named, key)
                terms[key] = values = figures(table, key, column, limits)
                if key == "first_year":
                    cause, cure = tr("{} is not a whole year."), tr("Write a year, such as 2030.")
                    table.refuse(column, (values % 1 > 0, cause, cure))
    faults.raise_any()
    if has_terms(spec):  # tables and locked years tell the sources by their names
        names = sources["name"]
        numbers = (names.groupby(names).cumcount() + 1).astype(str)
        terms["name"] = names.mask(names.duplicated(keep=False), names + " (" + numbers + ")")
    return sources.assign(**terms)
