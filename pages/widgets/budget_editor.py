"""Edit budgets on any subsets of the years."""

import contextlib

import streamlit as st

from pipeplan.core import budgets
from pipeplan.core.formats.validation import validated
from pipeplan.core.limits import MOST_PERIODS
from pipeplan.core.problems import InputError
from pipeplan.core.report.charts import budget_coverage
from pipeplan.core.report.wording import money, with_unit
from pipeplan.core.scenario import Budget, Horizon
from pipeplan.core.workspace.inputs import Path
from pipeplan.pages.widgets import fields
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.state import desk


def budget_editor(horizon: Horizon, currency: str, *, street_scale: bool) -> None:
    """Show the presets, a row for each budget, and a picture of what they cover."""
    rows = desk().get(("budgets",), [])
    sound = _sound_budgets()
    if _total():
        _presets(horizon, currency)
    editor, picture = st.columns([2, 1], gap="small")
    with editor:
        for index in range(len(rows)):
            _row(index, horizon, currency)
        uncovered = set(range(1, horizon.periods + 1)).difference(*(row["periods"] for row in rows))
        new = {
            "periods": sorted(uncovered) or [horizon.periods],
            "limit": sound[-1].limit
            if sound
            else (1 if street_scale else 50) * (fields.value(("economics", "cost_per_km")) or 0),
        }
        st.button("Add a budget", on_click=desk().set, args=(("budgets",), [*rows, new]))
    if not rows:
        picture.info("With no budget, spending has no limit.")
    elif len(sound) == len(rows):
        picture.plotly_chart(
            budget_coverage(horizon, sound, currency), config={"displayModeBar": False}
        )


def _sound_budgets() -> list[Budget]:
    sound = []
    for row in desk().get(("budgets",), []):
        with contextlib.suppress(InputError):  # the page lists the problems
            sound.append(validated(Budget, row, ""))
    return sound


def _total() -> float:
    return sum(budget.limit for budget in budgets.instalments(_sound_budgets()))


def _rearrange(every: int, *, carry: bool = False) -> None:
    """Share out the total as it is at the click: a limit may just have been typed."""
    periods = range(1, fields.value(("horizon", "periods")) + 1)
    shares = budgets.spread(_total(), periods, every)
    arranged = budgets.carried_forward(shares) if carry else shares
    desk().set(("budgets",), [budget.model_dump() for budget in arranged])


def _presets(horizon: Horizon, currency: str) -> None:
    span = "year" if horizon.years_per_period == 1 else "period"
    st.caption(literal(f"Arrange the total of {money(_total(), currency)} as:"))
    with st.container(horizontal=True, vertical_alignment="center"):
        each = "Yearly" if span == "year" else "Each period"
        st.button("One budget", on_click=lambda: _rearrange(MOST_PERIODS))
        st.button(each, on_click=lambda: _rearrange(1))
        st.button(f"{each} with carry-forward", on_click=lambda: _rearrange(1, carry=True))
        st.button(
            f"Every {st.session_state.get('every', 2)} {span}s",
            key="every_preset",
            on_click=lambda: _rearrange(st.session_state.every),
        )
        st.number_input(
            f"{span.capitalize()}s in each",
            2,
            100,
            2,
            key="every",
            persist_state="session",
            width=130,
            label_visibility="collapsed",
        )


def _row(index: int, horizon: Horizon, currency: str) -> None:
    path = "budgets", index
    years, limit, remove = st.columns([11, 8, 2], vertical_alignment="bottom")
    with years:
        choose_periods(f"Years of budget {index + 1}", path, horizon)
    with limit:
        fields.number(with_unit("Limit", currency), (*path, "limit"))
    remove.button("✕", f"remove:{index}", f"Remove budget {index + 1}", desk().set, (path, None))


def choose_periods(label: str, budget: Path, horizon: Horizon) -> None:
    """Edit the periods of a budget, by their years."""
    chosen = sorted(set(desk().get((*budget, "periods"))))
    labels = {
        period: horizon.label(period) + " (outside the plan)" * (period > horizon.periods)
        for period in sorted({*range(1, horizon.periods + 1), *chosen})
    }
    st.multiselect(
        label,
        list(labels),
        format_func=labels.__getitem__,
        wrap=True,
        **fields.bound((*budget, "periods"), chosen, sorted, list(labels.values())),
    )
