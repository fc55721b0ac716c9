"""The scenario as TOML. A *draft* is its content as plain data, which may be wrong."""

from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import ParseError, TOMLKitError

from pipeplan.core.decoding import decode
from pipeplan.core.formats.validation import validated
from pipeplan.core.problems import InputError, Problem, Problems, counted
from pipeplan.core.scenario import Scenario

Draft = dict[str, Any]


def read_draft(name: str, content: bytes) -> Draft:
    """Parse a scenario file without judging its values."""
    text, _ = decode(name, content)
    try:
        return tomlkit.parse(text).unwrap()
    except TOMLKitError as error:
        place = f"line {error.line}" if isinstance(error, ParseError) else ""
        cause = f"This is not valid TOML ({str(error).split(' at line')[0]})."
        cure = "Put text in straight quotes, write numbers as 1500000.5 and paths with /."
        raise InputError(Problem(name, place, cause, cure)) from None


def write_draft(draft: Draft) -> str:
    """Return the text of a scenario file."""
    return tomlkit.dumps({"version": 1} | {key: value for key, value in draft.items() if value})


def scenario_of(draft: Draft, name: str) -> Scenario:
    """Return a draft as a scenario, or raise every fault in it."""
    problems = Problems()
    with problems.gathering():
        scenario = validated(Scenario, draft, name)
    # These look at the draft, so that they are listed even when another value is wrong too.
    for fault in _beyond_the_horizon(draft):
        problems.add(name, *fault)
    problems.raise_any()
    return scenario


def _beyond_the_horizon(draft: Draft) -> Iterator[tuple[str, str, str]]:
    horizon = draft.get("horizon")
    if not isinstance(horizon, Mapping) or not isinstance(count := horizon.get("periods"), int):
        return
    if isinstance(km := horizon.get("km_per_period"), list) and len(km) != count:
        cure = f"Give one for each of the {count} periods, or a single number."
        yield "horizon, km_per_period", f"The list has {counted(len(km), 'value')}.", cure
    span, valued = horizon.get("years_per_period", 1), horizon.get("evaluation_years", 30)
    if isinstance(span, int) and isinstance(valued, int) and valued < count * span:
        cause = f"{valued} years end before the {count * span} years of building do."
        yield "horizon, evaluation_years", cause, f"Use {count * span} or more."
    budgets = draft.get("budgets")
    for number, budget in enumerate(budgets if isinstance(budgets, list) else [], start=1):
        periods = budget.get("periods") if isinstance(budget, Mapping) else None
        for period in periods if isinstance(periods, list) else []:
            if isinstance(period, int) and count > 0 and not 1 <= period <= count:
                cure = f"Use a period from 1 to {count}; period 1 begins in the first year."
                yield f"budgets {number}, periods", f"Period {period} is outside the horizon.", cure
