"""Edit budgets on any subsets of the years."""

import contextlib

import streamlit as st

from pipeplan.core import budgets
from pipeplan.core.formats.validation import validated
from pipeplan.core.problems import InputError
from pipeplan.core.report.charts import budget_coverage
from pipeplan.core.report.wording import money, with_unit
from pipeplan.core.scenario import Budget, Horizon
from pipeplan.pages.widgets import fields
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.state import desk


def budget_editor(horizon: Horizon, currency: str) -> None:
    """Show the presets, a row for each budget, and a picture of what they cover."""
    rows = desk().get(("budgets",), [])
    sound = []
    for row in rows:
        with contextlib.suppress(InputError):  # the page lists the problems
            sound.append(validated(Budget, row, ""))
    total = budgets.pooled(budgets.instalments(sound)).limit if sound else 0.0
    if total:
        _presets(horizon, total, currency)
    editor, picture = st.columns([2, 1], gap="small")
    with editor:
        for index in range(len(rows)):
            _row(index, horizon, currency)
        uncovered = set(range(1, horizon.periods + 1)).difference(*(row["periods"] for row in rows))
        new = {
            "periods": sorted(uncovered) or [horizon.periods],
            "limit": sound[-1].limit
            if sound
            else 50 * (fields.value(("economics", "cost_per_km")) or 0),
        }
        st.button("Add a budget", on_click=desk().set, args=(("budgets",), [*rows, new]))
    if not rows:
        picture.info("With no budget, spending has no limit.")
    elif len(sound) == len(rows):
        picture.plotly_chart(
            budget_coverage(horizon, sound, currency), config={"displayModeBar": False}
        )


def _presets(horizon: Horizon, total: float, currency: str) -> None:
    owner, periods = desk(), range(1, horizon.periods + 1)
    span = "year" if horizon.years_per_period == 1 else "period"

    def preset(label: str, arranged: list[Budget]) -> None:
        rows = [budget.model_dump() for budget in arranged]
        st.button(label, on_click=owner.set, args=(("budgets",), rows))

    st.caption(literal(f"Arrange the total of {money(total, currency)} as:"))
    with st.container(horizontal=True, vertical_alignment="center"):
        each = "Yearly" if span == "year" else "Each period"
        preset("One budget", budgets.spread(total, periods, len(periods)))
        preset(each, budgets.spread(total, periods))
        preset(
            f"{each} with carry-forward", budgets.carried_forward(budgets.spread(total, periods))
        )
        every = st.session_state.get("every", 2)
        preset(f"Every {every} {span}s", budgets.spread(total, periods, every))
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
    chosen = sorted(set(desk().get((*path, "periods"))))
    years, limit, remove = st.columns([11, 8, 2], vertical_alignment="bottom")
    years.multiselect(
        f"Years of budget {index + 1}",
        sorted({*range(1, horizon.periods + 1), *chosen}),
        format_func=lambda period: (
            horizon.label(period) + " (outside the plan)" * (period > horizon.periods)
        ),
        wrap=True,
        **fields.bound((*path, "periods"), chosen, sorted),
    )
    with limit:
        fields.number(with_unit("Limit", currency), (*path, "limit"))
    remove.button("✕", f"remove:{index}", f"Remove budget {index + 1}", desk().set, (path, None))
