"""Edit budgets on any subsets of the years."""

import contextlib

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.limits import MOST_PERIODS
from pipeplan.core.base.validation import validated
from pipeplan.core.base.words import money
from pipeplan.core.figures.charts import budget_coverage
from pipeplan.core.network.scale import Scale
from pipeplan.core.scenario import budgets
from pipeplan.core.scenario.rules import Built
from pipeplan.core.scenario.towns import Budget, Horizon
from pipeplan.core.workspace.editing.inputs import Path
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.outcomes import PLAIN
from pipeplan.pages.widgets.common.state import current, typed_settings


def budget_editor(horizon: Horizon, currency: str, scale: Scale) -> None:
    """Show the presets, a row for each budget, and a picture of what they cover."""
    rows = current().get(("budgets",), [])
    sound = _sound_budgets()
    if total := budgets.total(sound, _locked_spend()):
        _presets(horizon, money(total, currency))
    editor, picture = st.columns([2, 1], gap="small")
    with editor:
        for index in range(len(rows)):
            _row(index, horizon)
        uncovered = set(range(1, horizon.periods + 1)).difference(*(row["periods"] for row in rows))
        new = {
            "periods": sorted(uncovered) or [horizon.periods],
            "limit": sound[-1].limit
            if sound
            else scale.usual_budget_km * (fields.value(("economics", "cost_per_km")) or 0),
        }
        fields.add_row(tr("Add a budget"), "budgets", lambda: new)
    if not rows:
        picture.info(tr("With no budget, spending has no limit."))
    elif len(sound) == len(rows):
        picture.plotly_chart(budget_coverage(horizon, sound, currency), config=PLAIN)


def _sound_budgets() -> list[Budget]:
    sound = []
    for row in current().get(("budgets",), []):
        with contextlib.suppress(InputError):  # the page lists the problems
            sound.append(validated(Budget, row, ""))
    return sound


def _locked_spend() -> dict[int, float]:
    keys = "first_year", "periods", "years_per_period"
    horizon = Horizon(**{key: fields.value(("horizon", key)) for key in keys})
    built = current().get(("built",))
    return horizon.locked_spend(built and validated(Built, built, ""))


def _rearrange(every: int, *, carry: bool = False) -> None:
    periods = fields.value(("horizon", "periods"))
    shares = budgets.rearranged(_sound_budgets(), _locked_spend(), periods, every)
    arranged = budgets.carried_forward(shares) if carry else shares
    current().set(("budgets",), [budget.model_dump() for budget in arranged])


def _presets(horizon: Horizon, total: str) -> None:
    step, typed = horizon.step, typed_settings()
    st.caption(literal(tr("Arrange the total of {total} as:", total=total)))
    with st.container(horizontal=True, vertical_alignment="center"):
        each = tr("Yearly") if step == "year" else tr("Each period")
        entries.button(tr("One budget"), lambda: _rearrange(MOST_PERIODS))
        entries.button(each, lambda: _rearrange(1))
        entries.button(
            tr("{each} with carry-forward", each=each), lambda: _rearrange(1, carry=True)
        )
        entries.button(
            tr("Every {count} {step}s", count=typed.get("every", 2), step=step),
            lambda: _rearrange(typed.get("every", 2)),
            key="every_preset",
        )
        label, look = tr("{Step}s in each", step=step), {"label_visibility": "collapsed"}
        entries.setting(label, "every", 2, 2, MOST_PERIODS, whole=True, width=70, **look)


def _row(index: int, horizon: Horizon) -> None:
    path = "budgets", index
    years, limit, remove = st.columns([11, 8, 2], vertical_alignment="bottom")
    with years:
        choose_periods(tr("Years of budget {number}", number=index + 1), path, horizon)
    with limit:
        fields.edit(*path, "limit")
    with remove:
        fields.remove_row(tr("Remove budget {number}", number=index + 1), *path)


def choose_periods(label: str, budget: Path, horizon: Horizon) -> None:
    """Edit the periods of a budget, by their years."""
    chosen = sorted(set(current().get((*budget, "periods"))))
    labels = {
        period: tr("{years} (outside the plan)", years=horizon.label(period))
        if period > horizon.periods
        else horizon.label(period)
        for period in sorted({*range(1, horizon.periods + 1), *chosen})
    }
    look = {"format_func": labels.__getitem__, "wrap": True, "in_order": True}
    fields.choices(label, (*budget, "periods"), list(labels), chosen, **look)
