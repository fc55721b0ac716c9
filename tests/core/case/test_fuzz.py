"""Files changed at random are read, or refused with our own error.

PIPEPLAN_FUZZ_ROUNDS sets the number of changed files for each kind.
"""

import contextlib
import os
import random
import re
import struct
import zipfile
from pathlib import Path

import pytest
from gis_files import LINES, TOWNS, drawn, folder, geopackage, kml, placemark, shapefile, zipped
from layers import as_geojson, draft_of, feature

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.formats.result_file import check_result
from pipeplan.core.formats.stp_file import read_stp
from pipeplan.core.layers.loading import load_layers
from pipeplan.core.scenario.scenario_file import read_draft, scenario_of

ROUNDS = int(os.environ.get("PIPEPLAN_FUZZ_ROUNDS", "24"))
STORED = Path(__file__).parents[2] / "fixtures/v1"
TOKENS = [
    *(b"", b"0", b"-1", b"0.5", b"1e999", b"1e308", b"NaN", b"nan", b"null", b"true", b"9" * 400),
    *(b'""', b'"x"', b"[]", b"{}", b"[[]]", b"[null]", b"[1]", b'"\\ud800"', b"\xff", b"\0"),
    *(b"2020-01-01", b"&#0;", b"<a/>", b"\xc2\xb2", b"\xff\xff\xff\x7f", b"\xff" * 8),
]
RING = [[0, 0], [1, 0], [1, 1], [0, 0]]
STP = b"""33D32945 STP File\nSECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 1.5 2\nEND
SECTION Terminals\nTerminals 2\nRootP 1\nTP 2 7\nTP 3 9\nEND\nEOF"""


def changed(content, rng):
    """Replace a word, number or bracket; or overwrite, drop or repeat some bytes."""
    for _ in range(rng.choice([1, 1, 2, 4])):
        words = list(re.finditer(rb'"[^"\0]*"|[\w.+-]+|\[[^][]*\]|<\w+>[^<]*</\w+>', content))
        filled = [match.start() for match in re.finditer(rb"[^\0]", content)] or [0]
        at, length = rng.choice(filled), rng.choice([1, 1, 2, 4, 40])
        match rng.randrange(8):
            case 0 | 1 | 2 | 3 if words and b"\0" not in content:
                at, end = rng.choice(words).span()
                new = rng.choice([rng.choice(TOKENS), rng.choice(words)[0]])
            case 4:
                end, new = at + length, rng.choice([b"", content[at : at + length] * 2])
            case _:
                new = rng.choice([rng.randbytes(min(length, 4)), rng.choice(TOKENS)[:8]])
                end = at + len(new)
        content = content[:at] + new + content[end:]
    return content


def layer(name, rng, files):
    role = rng.choice(["towns", "pipelines"])
    load_layers(draft_of() | {"towns": None, role: {"file": name}}, uploaded(files))


def one_file(name, content):
    return lambda rng: layer(name, rng, {name: changed(content, rng)})


def geojson():
    kinds = {"Point": [1, 2], "MultiPoint": RING, "Polygon": [RING], "MultiPolygon": [[RING]]}
    towns = [feature(kind, shape, demand=1.5, name=kind) for kind, shape in kinds.items()]
    line = feature("MultiLineString", [RING], status="existing")
    both = {"type": "GeometryCollection", "geometries": [line["geometry"], towns[0]["geometry"]]}
    crs = {"properties": {"name": "EPSG:4674"}}
    samples = [as_geojson(towns, crs=crs), as_geojson([line, line | {"geometry": both}])]
    return lambda rng: one_file("a.geojson", rng.choice(samples))(rng)


def project():
    table = "<description><![CDATA[<tr><td>demand</td><td>5</td></tr>]]></description>"
    ring = f"<outerBoundaryIs>{drawn('LinearRing', '0,0 1,0 1,1 0,0')}</outerBoundaryIs>"
    parts = f"<MultiGeometry>{drawn('Point', '1,2,3')}<Polygon>{ring}</Polygon></MultiGeometry>"
    trunk = placemark("Trunk", drawn("LineString", "0,0 1,1"), status="existing")
    return kml(folder("Towns", placemark("Ash", table, parts)), folder("Pipes", trunk))


def archive():
    members = shapefile(TOWNS, "a/t") | {"p.zip": zipped({"p.json": LINES.to_json()})}
    methods = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
    samples = [zipped(members, method) for method in methods]
    return lambda rng: one_file("a.zip", rng.choice(samples))(rng)


def loose_parts():
    areas = TOWNS.set_geometry(TOWNS.to_crs(31983).buffer(9, 1))
    samples = [shapefile(frame) for frame in (TOWNS, LINES, areas)]

    def read(rng):
        parts = dict(rng.choice(samples))
        name = rng.choice([*parts, "layer.shp"])
        parts[name] = changed(parts[name], rng)
        if rng.random() < 0.2:
            del parts["layer.shx"]
        layer("layer.shp", rng, parts)

    return read


def shape_in_a_geopackage():
    """Changes to the whole file seldom hit a shape."""
    arc = struct.pack("<BIIBII6d", 1, 9, 1, 1, 8, 3, 0, 0, 1, 1, 2, 0)
    samples = [
        b"GP\0\1\0\0\0\0" + wkb for wkb in (arc, TOWNS.union_all().wkb, LINES.union_all().wkb)
    ]
    mark = b"?" * max(map(len, samples))
    content = geopackage(f"UPDATE t SET geom = x'{mark.hex()}'", t=TOWNS[:1])  # noqa: S608

    def read(rng):
        blob = changed(rng.choice(samples), rng).ljust(len(mark))[: len(mark)]
        layer("a.gpkg", rng, {"a.gpkg": content.replace(mark, blob)})

    return read


def stored(name, read):
    content = (STORED / name).read_bytes()
    return lambda rng: read(name, changed(content, rng))


def result():
    instance = read_instance("", (STORED / "instance.json").read_bytes())
    return stored("result.json", lambda name, content: check_result(instance, name, content))


KINDS = {
    "geojson": geojson,
    "kml": lambda: one_file("a.kml", project()),
    "kmz": lambda: one_file("a.kmz", zipped({"doc.kml": project()}, zipfile.ZIP_DEFLATED)),
    "zip": archive,
    "shapefile": loose_parts,
    "geopackage": lambda: one_file("a.gpkg", geopackage(towns=TOWNS, pipes=LINES.to_crs(31983))),
    "wkb": shape_in_a_geopackage,
    "instance": lambda: stored("instance.json", read_instance),
    "result": result,
    "stp": lambda: lambda rng: read_stp("a.stp", changed(STP, rng), rng.choice([None, 3])),
    "scenario": lambda: stored("scenario.toml", lambda *file: scenario_of(read_draft(*file), "")),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_a_changed_file_raises_only_our_own_error(kind):
    read = KINDS[kind]()
    for seed in range(ROUNDS):
        with contextlib.suppress(InputError):
            read(random.Random(seed))
