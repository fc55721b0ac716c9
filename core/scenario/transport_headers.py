"""Patterns for the headers of the three tables, in plain form, the likeliest first."""

from pipeplan.core.scenario.headers import FURTHER_HEADERS, HEADERS

_PLACE = "(place|node|station|terminal|zone|site|hub)"
_OF_A_PLACE = f"_({_PLACE}|id|code|name|town|city)"
_FROM = [*HEADERS["from_id"], f"(from|origin|start){_OF_A_PLACE}|a_node|orig|quelle"]
_TO = [*HEADERS["to_id"], f"(to|destination|end){_OF_A_PLACE}|b_node|dest"]
_MONEY = "(_(eur|usd|gbp|brl|chf))?"
_UNIT = "(unit|t|tons?|tonnes?|teu|[kmg]wh|m3|passenger|trip)"
_OPENING = (
    "((opening|fixed|build(ing)?|construction|capital|investment)_costs?|capex|investment"
    "|investimento|inversion|investissement|investition|baukosten)"
)
_CARRYING = (
    f"((unit|variable|carrying|transport|routing)_costs?(_per_{_UNIT})?|costs?_per_{_UNIT}"
    "|(custo|costo|coste)_unitario|cout_unitaire|stue?ckkosten)"
)
_PER_KM = "_(per_)?km"
ONE_WAY = "one_?way|directed|sentido_unico|sens_unique"
TWO_WAY = "two_?way|both_?ways|bidirectional|undirected"

PLACES = {
    "id": [*HEADERS["id"], f"{_PLACE}_?(id|code)", *FURTHER_HEADERS["id"]],
    "name": [*HEADERS["name"], f"{_PLACE}(_?name)?", *FURTHER_HEADERS["name"]],
}
LINKS = {
    "id": ["id|(link|arc|line)_?id", "code|codigo"],
    "name": ["name|(link|line|route)_?name", "nome|nombre|nom|bezeichnung"],
    "from_id": _FROM,
    "to_id": _TO,
    "direction": [f"directions?|ways|sentido|sens|richtung|{ONE_WAY}|{TWO_WAY}"],
    "capacity": [r"(capacity|capacidade|capacidad|capacite|kapazitae?t)(_\w+)?|cap"],
    "opening_cost": [_OPENING + _MONEY],
    "opening_cost_per_km": [f"({_OPENING}|cost){_PER_KM}"],
    "unit_cost": [_CARRYING + _MONEY],
    "unit_cost_per_km": [_CARRYING + _PER_KM],
}
TRIPS = {
    "origin": _FROM,
    "destination": _TO,
    "demand": [
        "demand|demanda|demande|nachfrage",
        r"((annual|yearly|base)_)?demand(_(?!growth)[^\W\d]+)*",
        "volume|volumen|flow|amount|quantity|quantidade|cantidad|menge|trips|tonnes|tons",
    ],
    "year": ["year|ano|annee|jahr"],
    "growth": [
        r"((demand|annual|yearly)_)?growth(_\w+)?|crescimento|crecimiento|croissance|wachstum"
    ],
}
