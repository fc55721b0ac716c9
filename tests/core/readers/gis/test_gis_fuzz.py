"""A GIS file with bytes changed at random gives a table, or our own error."""

import contextlib
import os
import random

import pytest
from gis_files import LINES, drawn, folder, kml, opened, placemark, written, zipped

from pipeplan.core.base.errors import InputError
from pipeplan.core.scenario.layers import Pipelines

ROUNDS = int(os.environ.get("PIPEPLAN_FUZZ_ROUNDS", "12"))
SCHEMA = '<Schema name="Pipe" parent="Placemark"><SimpleField name="d" type="double"/></Schema>'
TRUNK = placemark("Trunk", "<d>1.5</d>", drawn("LineString", "0,0 1,1"), status="existing")
OWN = {
    "kml": kml(SCHEMA, folder("Pipes", TRUNK, TRUNK.replace("Placemark", "Pipe"))),
    "geojson": LINES.to_json().encode(),
}


@pytest.mark.parametrize(
    "suffix", [*OWN, "gpkg", "shp", "gdb", "fgb", "parquet", "tab", "mif", "gml", "dxf"]
)
@pytest.mark.slow
def test_a_changed_file_raises_only_our_own_error(suffix):
    whole = {f"a.{suffix}": OWN[suffix]} if suffix in OWN else written(LINES, suffix)
    assert len(opened("a.zip", zipped(whole), Pipelines).cells) == 2
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        name = rng.choice(sorted(name for name in whole if whole[name].strip(b"\0")))
        content = bytearray(whole[name])
        filled = [at for at, byte in enumerate(content) if byte]
        for at in rng.choices(filled, k=rng.choice([1, 2, 8])):
            content[at : at + 1] = rng.choice([rng.randbytes(1), b"\xff", b"0", b"\0", b""])
        if rng.random() < 0.2:
            del content[rng.choice(filled) :]
        with contextlib.suppress(InputError):
            table = opened("a.zip", zipped(whole | {name: bytes(content)}), Pipelines)
            assert table.shapes is None or len(table.shapes) == len(table.cells)
