"""When the years of building change, the budgets and the km limits follow, and lose nothing."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.workspace.editing.inputs import Inputs, Path
from pipeplan.core.workspace.editing.set_aside import SetAside

PERIODS: Path = "horizon", "periods"
_KM = "km_per_period"


class _Longest(NamedTuple):
    """A list as it was when the plan had the most periods."""

    periods: int
    entries: list[Any]


_CUT_OFF = SetAside("later years", TypeAdapter(dict[str, _Longest]))


def set_periods(inputs: Inputs, count: int) -> None:
    """Change the number of periods. What is cut off comes back when they are raised again."""
    now, known, longest = inputs.get(PERIODS), _CUT_OFF.of(inputs), {}
    inputs.set(PERIODS, count)
    if isinstance(limits := inputs.get(("horizon", _KM)), list) and limits:
        limits = limits + (known[_KM].entries[len(limits) :] if _KM in known else [])
        longest[_KM] = _Longest(len(limits), limits)
        inputs.set(("horizon", _KM), (limits + limits[-1:] * count)[:count])
    for table in ("budgets", "regional_budgets"):
        span, rows = longest[table] = _whole(inputs.get((table,), []), now, known.get(table))
        fitted = list(_cut(rows, count).values()) if count < span else _extended(rows, span, count)
        inputs.set((table,), fitted or None)
    cut_off = {key: each for key, each in longest.items() if each.entries and each.periods > count}
    _CUT_OFF.keep(inputs, cut_off)


def _whole(rows: list[Draft], periods: int, known: _Longest | None) -> _Longest:
    """Return the budgets with what was cut off them, unless they have been rearranged since."""
    if known and known.periods > periods:
        cut = _cut(known.entries, periods)
        if [row["periods"] for row in cut.values()] == [row["periods"] for row in rows]:
            edited = dict(zip(cut, rows, strict=True))
            entries = enumerate(known.entries)
            whole = [edited.get(k, row) | {"periods": row["periods"]} for k, row in entries]
            return _Longest(known.periods, whole)
    return _Longest(periods, rows)


def _cut(rows: Sequence[Draft], count: int) -> dict[int, Draft]:
    """Return what is left of some budgets in the first periods, by their positions."""
    cut = {
        k: row | {"periods": [t for t in row["periods"] if t <= count]}
        for k, row in enumerate(rows)
    }
    whole = [row for k, row in cut.items() if row == rows[k]]

    def is_idle(row: Draft) -> bool:  # as a later step of carrying forward is
        alike = (other for other in whole if other | {"limit": 0} == row | {"limit": 0})
        return not row["periods"] or any(other["limit"] <= row["limit"] for other in alike)

    return {k: row for k, row in cut.items() if row == rows[k] or not is_idle(row)}


def _extended(rows: Sequence[Draft], periods: int, count: int) -> list[Draft]:
    """Repeat the last period's own budget for each new one, and stretch any other that has it."""
    new, stretched, added = range(periods + 1, count + 1), [], []
    for row in rows:
        own = row["periods"]
        if own == [periods] and periods > 1:
            added += [row | {"periods": [period]} for period in new]
        elif periods in own:
            own = sorted({*own, *new})
        stretched.append(row | {"periods": own})
    return stretched + added
