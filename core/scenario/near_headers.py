"""Headers that resemble a known one. They are pointed out, and never taken."""

import difflib
import re

from pipeplan.core.scenario.headers import plain, without_unit

_COST = "(costs?|price|capex|custo|costo|coste|preco|precio|cout|prix|kosten|preis)"
_MONEY = "(eur|euro|usd|gbp|brl|chf|r|rs|[km](eur|usd))?"
_PER = "(per|por|par|pro|je)?"
_SITE = "(town|city|place|building|house|connection|cidade|municipio|ciudad|ville|ort)"
_UNIT = "(demand|unit|demanda|kwh?|mwh|m3|capita|person|head)"
_WHEN = "(year|yr|date|ano|annee|jahr)?"

# Patterns for a header in plain form with no gaps, so that CostPerKm and cost_per_km are alike.
NEAR_HEADERS = {
    "demand": r"(?!.*(peak|cost|margin|per(unit|demand)))\w*"
    r"(demand|consum|bedarf|verbrauch|nachfrage)\w*(?<!kw)",
    "served": "(is|already|currently|now)?(served|serviced|supplied|connected)"
    r"(already|now|yn|flag|\d+|by\w+)?|has(gas|supply|service|connection)",
    "excluded": r"(is|to)?exclu(de|ded|sion)\w*|excl|skip|omit(ted)?|ignored?|donotconnect",
    "required_by": rf"(is)?(required|reqd?|requirement)(by|in|until|before)?{_WHEN}|mandatory"
    rf"|{_WHEN}required|deadline\w*|due(by)?{_WHEN}|(connect(ed)?|needed|must(connect)?)by{_WHEN}"
    "|mustconnect|target(year|date)|prazo|plazo|(data|fecha|date|ano)limite|echeance|frist",
    "margin_per_demand": rf"(unit|net|gross)?(margins?|margem|margen|marge){_MONEY}{_PER}{_UNIT}?",
    "take_up": r"(takeup|uptake)\w*|(take|adoption|penetration|connection)rate|penetration"
    "|anschluss(quote|grad)|(taxade)?adesao|tauxderaccordement",
    "demand_growth": "(demanda?|annual|yearly)?growth(rate|pct|percent|pa|peryear)?"
    r"|demandgr\w{0,4}|growth(of|in)?demand"
    "|(taxade|tasade)?(crescimento|crecimiento)|croissance|wachstum",
    "cost_per_town": f"{_COST}{_MONEY}{_PER}{_SITE}{_MONEY}|({_SITE}|conn|connect|fixed){_COST}"
    f"{_MONEY}|anschlusskosten|{_COST}de(conexao|conexion|ligacao|raccordement)",
    "cost_per_demand": f"{_COST}{_MONEY}{_PER}{_UNIT}{_MONEY}|(unit|variable|demand){_COST}",
    "cost_per_km": f"(unit|pipe|line|build|construction)?{_COST}{_MONEY}{_PER}"
    f"(k?m|(kilo)?met(er|re|ro)|mi|mile|ft|foot){_MONEY}|(per)?km{_COST}|unit{_COST}"
    f"|(eur|usd|gbp|brl|chf){_PER}k?m",
    "status": r"\w*status\w*|stat|state|stage|phase|fase|lifecycle|(is)?(existing|exists|built)",
    "capacity": r"(max|supply)?(capacity|capacidade?|capacite|kapazitae?t)\w*|cap|maxsupply",
    "peak": r"peak\w*|\w*peak|max(imum)?(demand|load|flow)\w*|spitzen\w+|pico\w*",
    "height": r"z|alt|(ground)?(elev|altitud|height)\w*|groundlevel|[ma]{1,2}sl|dem|dtm",
}

# These often mean something else, so they are worth a note and no warning.
FAINT_HEADERS = {
    "id": r"\w+(id|code)|id\w+",
    "name": r"\w+name|name\w+|label|title",
    "demand_growth": r"\w*growth\w*",
    "cost_per_town": _COST + _MONEY,
    "cost_per_km": f"(total)?{_COST}{_MONEY}",
}


def resembles(title: str, key: str) -> bool:
    """Tell whether a header is a key with a slip of the pen, or another word for it."""
    word = key.replace("_", "")
    words = [word, "population"] if key == "demand" else [word]
    return _fits(title, NEAR_HEADERS.get(key)) or any(
        _is_a_slip(form, each) for form in _forms(title) for each in words
    )


def faintly_resembles(title: str, key: str) -> bool:
    """Tell whether a header could just be meant for a key."""
    return _fits(title, FAINT_HEADERS.get(key))


def _fits(title: str, pattern: str | None) -> bool:
    return bool(pattern and any(re.fullmatch(pattern, form) for form in _forms(title)))


def _forms(title: str) -> set[str]:
    return {form(title[:100]).replace("_", "") for form in (plain, without_unit)}


def _is_a_slip(form: str, word: str) -> bool:
    alike = len(word) > 5 and form[:1] == word[0] and abs(len(form) - len(word)) < 2
    return alike and difflib.SequenceMatcher(None, form, word).ratio() > 0.82
