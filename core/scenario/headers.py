"""The headers that are known, in English, Portuguese, Spanish, French and German."""

import re
import unicodedata
from functools import lru_cache

# Repeated headers become "pop [column 4]" and so on. Their plain forms stay alike: none is chosen.
REPEATED = " [column "

LENGTH_UNITS = {
    "km": "kms?|kilomet(?:er|re|ro)s?",
    "m": "m|met(?:er|re|ro)s?",
    "mi": "mi|miles?",
    "ft": "ft|feet|foot",
}
_LENGTH = "((pipe|line|link|route)_?)?(length|len|comprimento|extensao|longueur|laenge|lange)"
_DISTANCE = "(distance|dist|distancia)"
_IN_A_UNIT = f"_?((in|em|en)_)?({'|'.join(LENGTH_UNITS.values())})"
_NODE = "(node|junction|junc|bus|vertex|point|end|knoten|no|nodo|noeud)"
_OF_A_NODE = f"({_NODE}_?(id|name|nr|no)?|id|name)"

# For each key, patterns for a header in plain form, the likeliest first.
HEADERS = {
    "id": ["id", "town_id|code|codigo|cod|geocode", "geonameid", "objectid", "fid"],
    "name": ["name", "nome|nombre|nom|town|city|cidade|town_name|pipename|pipe_name"],
    "demand": [
        "demand|demanda",
        r"demanda?_(?!growth)\w+",
        "population|populacao|poblacion|pop|inhabitants|habitantes|einwohner",
        r"(population|populacao|poblacion|pop)(_\w+|\d+)",
    ],
    "lon": ["lon|long|longitude|lng|longitud", r"(lon|longitude)_\w+", "x|easting"],
    "lat": ["lat|latitude|latitud", r"(lat|latitude)_\w+", "y|northing"],
    "wkt": ["wkt|wkt_geom|geometry|geom|the_geom"],
    "status": ["status", "situacao|estado|statut"],
    "served": ["served|already_served|served_already"],
    "excluded": ["excluded|exclude"],
    "required_by": ["required_by|required_by_year"],
    "margin_per_demand": ["margin_per_demand", "margin"],
    "take_up": ["take_up"],
    "demand_growth": ["demand_growth"],
    "cost_per_town": ["cost_per_town", "connection_cost"],
    "cost_per_demand": ["cost_per_demand"],
    "cost_per_km": ["cost_per_km"],
    "from_id": [
        "from_id|id_from|from_town|from_node",
        "from|origin|origem|origen|origine|desde|von",
        "source|start|de|depart|inicio",
    ],
    "to_id": [
        "to_id|id_to|to_town|to_node",
        "to|destination|destino|para|hasta|vers|nach|bis",
        "target|end|a|ate|arrivee|fim|fin|ziel",
    ],
    "length_km": [
        "(length|distance|comprimento|extensao|distancia|longitud|longueur|laenge|lange)_?km|km",
        f"({_LENGTH}|longitud){_IN_A_UNIT}",
        f"{_DISTANCE}{_IN_A_UNIT}",
        "met(er|re)s|miles|feet",
        _LENGTH,
        _DISTANCE,
    ],
}

_PLACE = (
    "(town|city|place|municipality|village|settlement|locality|municipio|munic|mun|cidade|"
    "localidade|ciudad|localidad|pueblo|comuna|commune|com|ville|localite|gemeinde|stadt|ort)"
)
_OF = "_?((of|de|do|da|del|du|der|de_la)_)?"
_CODE = "(id|code|codigo|cod|cd|clave|cve)"
_NAME = "(name|nome|nombre|nom|nm|libelle)"
_MORE = r"(_\w+|\d+)?"
_DEGREES = "(deg(rees?)?|dd|dec(imal)?|wgs(_?84)?|4326|graus|grados|grad)"
_POINT = "(gps|geo|decimal|centroid|center|centre|pos(ition)?|wgs_?84)"

# Less certain patterns, tried where none of the above fits. A unit in brackets is passed over.
FURTHER_HEADERS = {
    "id": [
        f"{_CODE}{_OF}({_PLACE}|ibge|ine|insee|geo)|({_PLACE}|ibge|ine|insee)_?{_CODE}",
        "identifier|identificador|identifiant|kennung|geocodigo|clave|ags|(\\w*gemeinde)?schlu?e?ssel",
    ],
    "name": [
        f"{_NAME}{_OF}{_PLACE}|{_PLACE}s?_?name",
        _PLACE,
        "bezeichnung|libelle|denominacao|denominacion|designation|pipeline_?name",
    ],
    "demand": [
        f"(demande|nachfrage|(gas|wae?rme)?bedarf){_MORE}",
        rf"(annual|yearly|total|gas|heat|water|base|average|avg|mean)_?demand{_MORE}",
        f"(consumption|consumo|consommation|(gas|jahres|wae?rme)?verbrauch){_MORE}",
        f"(inhabitants|residents|habitantes|habitants|einwohner(zahl)?|bevoe?lkerung){_MORE}",
        f"(total|resident|estimated|nombre_d|numero_de)_(population|habitants|habitantes){_MORE}",
    ],
    "lon": [
        r"(geogra(f|ph)ische_|geogr_)?lae?nge(ngrad)?|(longitud|long|lng)_(dd|deg|wgs_?84|dec\w*)",
        "(coord(enada|onnee|inate)?|koordinate|point|utm)_?x|x_?(coord(inate)?|koordinate|utm)",
        "(utm_)?(east(ing)?|leste|este)|utm_e|rechtswert|ostwert",
        f"(x|lon|long|lng)_?{_DEGREES}|{_POINT}_?(x|lon|long|lng|longitude)|x_lon(g(itude)?)?",
    ],
    "lat": [
        r"(geogra(f|ph)ische_|geogr_)?breite(ngrad)?|latitud_(dd|deg|wgs_?84|dec\w*)",
        "(coord(enada|onnee|inate)?|koordinate|point|utm)_?y|y_?(coord(inate)?|koordinate|utm)",
        "(utm_)?(north(ing)?|norte)|utm_n|hochwert|nordwert",
        f"(y|lat)_?{_DEGREES}|{_POINT}_?(y|lat|latitude)|y_lat(itude)?",
    ],
    "wkt": [r"ewkt|wkt_\w+|\w+_wkt|geometria|geometrie|shape"],
    "status": ["situacion|estatus|etat|situation|(betriebs)?(zustand|status)|pipeline_status"],
    "served": [
        "(ja_|ya_)?(atendid|servid|abastecid)[oa]|(deja_)?desservie?|(bereits_)?versorgt",
        "connected|conectad[oa]|raccordee?|angeschlossen",
    ],
    "excluded": ["excluid[oa]|exclue?|ausgeschlossen"],
    "from_id": [
        f"(from|start|source|origin|begin|upstream|von)_?{_OF_A_NODE}",
        f"{_NODE}_?0",  # where the ends are numbered from 0, the 1 is the last
        f"{_NODE}_?(from|start|a|1)|f_?(node|bus)|u",
    ],
    "to_id": [
        f"(to|end|target|destination|downstream|nach)_?{_OF_A_NODE}",
        f"{_NODE}_?(to|end|b|2)|t_?(node|bus)|v",
        f"{_NODE}_?1",
    ],
}

# Headers for loads. A unit must end the header, so that "kwh_per_m2" is none of them.
_HEAT = (
    "((annual|yearly|total|jahres|heat(ing)?|thermal|wae?rme|energy|energie|demande?|demanda|"
    "consumption|consumo|consommation|bedarf|verbrauch|heiz|chaleur|calor|q|in)_?){0,4}"
)
_LOAD = (
    "((peak|max|design|connected|connection|anschluss|spitzen|heat(ing)?|thermal|wae?rme|heiz|"
    "load|power|demande?|demanda|last|leistung|puissance|souscrite|potencia|carga|p|in)_?){0,4}"
)
YEARLY_HEAT = f"{_HEAT}(?<![a-z])[km]wh(_?th)?(_(per_)?(a|y|yr|year|jahr|an|ano))?"
POWER = f"{_LOAD}(?<![a-z])kw(_?th)?"
HEAT_LOAD = "heat_load|heizlast|anschlussleistung|anschlusswert"
PEAK = "(peak(_(demand|load|flow))?|spitzenlast|(demanda_de_)?pico|debit_de_pointe)"
LEVELS = [
    "(building_)?(levels|lev|storeys|stories|floors)",
    "geschosse|etagen|etages|andares|pisos",
]
HEIGHT = "(height|elevation|elev|altitude|altitud|elevacao|cota|(gelae?nde)?hoe?he)(_m|_masl)?"

# With one of these words, a header describes the demand and does not give it. The first few are
# known by three letters too; the others are not, as demand_cur may be the current demand.
_TELLING = "growth", "pattern", "category", "class", "type", "factor", "multiplier", "density"
_NO_AMOUNTS = {
    *_TELLING,
    *("profile", "curve", "rank", "share", "percent", "pct", "change", "id", "code", "zone"),
    *("source", "crescimento", "crecimiento", "densidade", "densidad", "categoria", "tipo"),
}
_ATOM = re.compile(r"(\(\?<?[!=][^()]*\)|\{[\d,]+\})|(\\w|\[\^.*?\])|\\d|\[.*?\]|\w")


def plain(text: str) -> str:
    """Reduce a header or a word to lower-case letters and digits, with no accents."""
    letters = unicodedata.normalize("NFKD", text.partition(REPEATED)[0])
    if not letters.isascii():
        letters = "".join(c for c in letters if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", letters.casefold()).strip("_")


def without_unit(title: str) -> str:
    """Return a header in plain form, without what it has in brackets."""
    return plain(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", title))


@lru_cache(maxsize=4096)
def keys_of(title: str) -> frozenset[str]:
    """Return the keys for which a header might be guessed."""
    forms = {plain(title), without_unit(title)}
    return frozenset(
        key
        for key, patterns in HEADERS.items()
        for form in forms
        if re.fullmatch("|".join([*patterns, *FURTHER_HEADERS.get(key, [])]), form)
    )


def is_no_amount(title: str, *, cut: bool) -> bool:
    """Tell whether a header such as demand_pattern, which may be `cut`, gives no quantity."""
    words = without_unit(title).split("_")[1:]
    if cut and words and len(words[-1]) > 2:
        words += [word for word in _TELLING if word.startswith(words[-1])]
    return not _NO_AMOUNTS.isdisjoint(words)


def may_begin(pattern: str, text: str) -> bool:
    """Tell whether a header that a pattern spells out begins with some text, or is it."""
    return bool(_beginnings(pattern).fullmatch(text))


@lru_cache(maxsize=256)
def _beginnings(pattern: str) -> re.Pattern[str]:
    """Let the text end in place of any letter. What stands for any letter spells nothing out."""
    return re.compile(
        _ATOM.sub(lambda atom: atom[1] or ("(?:$)" if atom[2] else f"(?:{atom[0]}|$)"), pattern)
    )
