"""Small layers on the equator, where lengths can be worked by hand, and cases made from them.

Positions are given in km east and north of (0, 0).
"""

import csv
import io
import json

import pytest

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.case.case import case_of

# The length of a degree at the equator, on the WGS 84 ellipsoid.
KM_PER_DEGREE_EAST = 111.319491
KM_PER_DEGREE_NORTH = 110.574276


def at(east_km, north_km):
    return [east_km / KM_PER_DEGREE_EAST, north_km / KM_PER_DEGREE_NORTH]


def town(name, east_km, north_km, /, demand=100, **columns):
    lon, lat = at(east_km, north_km)
    return {"id": name, "lon": f"{lon:.12f}", "lat": f"{lat:.12f}", "demand": demand} | columns


def line(status, *stops, **columns):
    return feature("LineString", [at(*stop) for stop in stops], status=status, **columns)


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


TRUNK = line("existing", (0, -10), (0, 10), name="Trunk")


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list({key: None for row in rows for key in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def as_geojson(features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features} | members).encode()


def draft_of(**tables):
    """Return two undiscounted years, valued over ten, with some keys changed or added."""
    draft = {
        "towns": {"file": "towns.csv"},
        "horizon": {"first_year": 2030, "periods": 2, "evaluation_years": 10},
        "economics": {"margin_per_demand": 1, "cost_per_km": 10, "discount_rate": 0},
    }
    for key, value in tables.items():
        draft[key] = draft.get(key, {}) | value if isinstance(value, dict) else value
    return draft


def case_from(rows, lines=None, supply=None, /, files=None, **tables):
    """Build a case from towns, and from pipelines, sources and other files if there are any."""
    files, draft = {"towns.csv": as_csv(rows)} | (files or {}), draft_of(**tables)
    if lines:
        files["lines.geojson"] = as_geojson(lines)
        draft["pipelines"] = {"file": "lines.geojson"} | draft.get("pipelines", {})
    if supply:
        files["sources.csv"] = as_csv(supply)
        draft["sources"] = {"file": "sources.csv"}
    return case_of(draft, "scenario.toml", uploaded(files))


def problems_of(function, *arguments, **keywords):
    """Return the problems that a call raises, as text."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    return [str(problem) for problem in caught.value.problems]


def findings_of(case):
    return "\n".join(finding.text for finding in case.findings)


def finding(case, topic):
    (found,) = [each for each in case.findings if each.topic == topic]
    return found


def details_of(found):
    return [item.detail for item in found.items]


def spots_of(found):
    """Return the positions of a finding's items in km, to the metre."""
    return [
        (round(item.lon * KM_PER_DEGREE_EAST, 3), round(item.lat * KM_PER_DEGREE_NORTH, 3))
        for item in found.items
    ]


def route_lengths(case, kind=None):
    """Return the km of the routes, to the metre, shortest first."""
    return sorted(round(route.km, 3) for route in case.network.routes if kind in {None, route.kind})
