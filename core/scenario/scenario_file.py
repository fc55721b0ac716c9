"""The scenario as TOML. A *draft* is its content as plain data, which may be wrong."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from pipeplan.core.base import limits
from pipeplan.core.base.decoding import decode
from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.json_text import check_depth, too_deep
from pipeplan.core.base.language import tr
from pipeplan.core.base.validation import Strict, fault_at, first_faults, validated
from pipeplan.core.base.words import counted, shortened
from pipeplan.core.scenario.checks import faults_of
from pipeplan.core.scenario.segments import segment_faults
from pipeplan.core.scenario.towns import Scenario

Draft = dict[str, Any]

# Parsers take quadratic time over a key such as a.a.a.a.
_KEY_PART = r"""\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(f"(?:{_KEY_PART}){{{limits.MOST_DEPTH}}}")
_LONG_NUMBER = re.compile(r"\b\d\w{1000}")  # Python refuses to print far longer ones
_PLACE = r" \(?at line"
_SHORT = 20_000  # characters


def read_draft(name: str, content: bytes) -> Draft:
    """Parse a scenario file without judging its values."""
    limits.check_file_size(name, len(content), "toml")
    text, _ = decode(name, content)
    if _DEEP_KEY.search(text):
        raise too_deep(name)
    if _LONG_NUMBER.search(text):
        raise InputError(Fault(name, "", tr("A number in it is too long."), tr("Correct it.")))
    try:
        draft = _parsed(text)
    except RecursionError:
        raise too_deep(name) from None
    except (TOMLKitError, ValueError) as error:
        line = re.search(r"at line (\d+)", str(error))
        place = tr("line {number}", number=line[1]) if line else ""
        cause = tr(
            "This is not valid TOML ({reason}).", reason=shortened(re.split(_PLACE, str(error))[0])
        )
        cure = tr("Put text in straight quotes, write numbers as 1500000.5 and paths with /.")
        raise InputError(Fault(name, place, cause, cure)) from None
    check_depth(name, draft)
    return draft


def _parsed(text: str) -> Draft:
    """Parse with tomlkit, which knows TOML 1.1, unless the text is too long for its speed."""
    return tomlkit.parse(text).unwrap() if len(text) < _SHORT else tomllib.loads(text)


def write_draft(draft: Draft) -> str:
    """Return the text of a scenario file."""
    return tomlkit.dumps({"version": 1} | {key: value for key, value in draft.items() if value})


def scenario_of(draft: Draft, name: str) -> Scenario:
    """Return a draft as a scenario, or raise every fault in it."""
    faults = Faults()
    with faults.gathering():
        scenario = validated(Scenario, draft, name)
        faults.found += first_faults(replace(each, file=name) for each in faults_of(scenario))
    # These look at the draft, so that they are listed even when another value is wrong too.
    of_draft = *_beyond_the_horizon(draft), *segment_faults(draft)
    faults.found += first_faults(replace(each, file=name) for each in of_draft)
    faults.raise_any()
    return scenario


def draft_of(scenario: Strict) -> Draft:
    """Return a scenario as a draft, with only the keys that were set."""
    return scenario.model_dump(exclude_unset=True, exclude_none=True)


def _beyond_the_horizon(draft: Draft) -> Iterator[Fault]:
    horizon = draft.get("horizon")
    if not isinstance(horizon, Mapping) or not isinstance(count := horizon.get("periods"), int):
        return
    if isinstance(km := horizon.get("km_per_period"), list) and len(km) != count:
        cure = tr("Give one for each of the {count} periods, or a single number.", count=count)
        yield fault_at(
            ("horizon", "km_per_period"),
            tr("The list has {values}.", values=counted(len(km), "value")),
            cure,
        )
    span, valued = horizon.get("years_per_period", 1), horizon.get("evaluation_years", 30)
    if isinstance(span, int) and isinstance(valued, int) and valued < count * span:
        cause = tr(
            "{valued} years end before the {needed} years of building do.",
            valued=valued,
            needed=count * span,
        )
        yield fault_at(
            ("horizon", "evaluation_years"), cause, tr("Use {needed} or more.", needed=count * span)
        )
    for table in ("budgets", "regional_budgets"):
        yield from _periods_outside(table, draft.get(table), count)


def _periods_outside(table: str, budgets: object, count: int) -> Iterator[Fault]:
    for index, budget in enumerate(budgets if isinstance(budgets, list) else []):
        periods = budget.get("periods") if isinstance(budget, Mapping) else None
        for period in periods if isinstance(periods, list) else []:
            if isinstance(period, int) and count > 0 and not 1 <= period <= count:
                cure = tr(
                    "Use a period from 1 to {count}; period 1 begins in the first year.",
                    count=count,
                )
                cause = tr("Period {period} is outside the horizon.", period=period)
                yield fault_at((table, index, "periods"), cause, cure, "period outside")
