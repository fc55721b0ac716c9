"""The units of demand that are known, as people write them in a field or a header."""

import re

from pipeplan.core.base.language import marked
from pipeplan.core.scenario.headers import plain

KW_IN = {"kW": 1.0, "MW": 1e3}
KWH_IN = {marked("kWh/year"): 1.0, marked("MWh/year"): 1e3, marked("GWh/year"): 1e6}

_PER = "_((per|por|par|pro|a)_)?"
_A_YEAR = f"{_PER}(a|y|yr|year|annum|ano|an|jahr)"
_VOLUME = "(normal_|n|s)?m3"
_PATTERNS = {
    "kW": "kw(_?th)?",
    "MW": "mw(_?th)?",
    **{unit: f"{unit[:3].lower()}(_?th)?({_A_YEAR})?" for unit in KWH_IN},
    "m³/h": f"{_VOLUME}{_PER}(h|hr|hour|hora)",
    marked("m³/day"): f"{_VOLUME}{_PER}(d|day|dia|jour|tag)",
    marked("m³/year"): _VOLUME + _A_YEAR,
    marked("people"): (
        "people|persons|inhabitants|residents|population|habitantes|habitants|einwohner"
    ),
}


def unit_in(text: str) -> str:
    """Return the known unit with which a text ends, such as "Load (kW)"; "" if there is none."""
    words = plain(text)
    found = (unit for unit, each in _PATTERNS.items() if re.search(f"(^|_)({each})$", words))
    return next(found, "")


def heat_unit_in(text: str) -> str:
    """Do likewise for the units of power and of yearly energy alone."""
    return unit if (unit := unit_in(text)) in KW_IN | KWH_IN else ""


def kwh_per(unit: str, full_load_hours: float) -> float | None:
    """Return the yearly kWh that one of a known unit stands for."""
    return KW_IN[unit] * full_load_hours if unit in KW_IN else KWH_IN.get(unit)
