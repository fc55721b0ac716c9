"""Damaged tables end in our own errors, or in towns that are on the globe."""

import contextlib
import os
import random

import pytest
from workbooks import as_html, as_ods, as_xls, as_xlsx, members_of, zipped

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.layers.loading import load_layers

ROUNDS = int(os.environ.get("PIPEPLAN_FUZZ_ROUNDS", "24"))
ROWS = [
    ["id", "name", "lon", "lat", "demand", "served"],
    ["007", "Açu", -49.25, "25°30'S", 1200, "no"],
    ["12", "Birch", -48.5, -24.5, "1.125(1)", "yes"],
    ["13", "Cedar", -47.5, -23.5, 70, ""],
]
TEXT = "\n".join(",".join(map(str, row)) for row in ROWS).encode()
WKT = (
    b'id;geom;pop\n1;"SRID=4326;POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0), (1 1, 1 2, 2 1, 1 1))";5\n'
    b"2;GEOMETRYCOLLECTION (MULTIPOINT (1 2, 3 4), LINESTRING (1 1, 2 2), POINT EMPTY);6"
)
POSTGIS = (
    b"id\tgeom\tpop\n1\t0101000020E6100000000000000000F03F0000000000000040\t5\n"
    b'2\t{"type":"Point","coordinates":[1,2]}\t6\n'
    b"3\tCURVEPOLYGON (CIRCULARSTRING (0 0, 1 1, 2 0, 1 -1, 0 0))\t7\n"
)
DEMAND = b"a,b,name,pop\n0,07,ACU,5\n1,2,Birch,6\n1,3,Cedar,7\n"
PIECES = [
    *(bytes([byte]) for byte in b'\0\n\r\t ",;|.()*=<>-0159\xb0\xff'),
    *(b"", b"\n\n", b",,", b"Total", b"Source:", b"1e999", b"nan", b"EMPTY", b"sep=", b"column 2"),
    *(b"#", b"\n#", b"\\N", b"<table>", b"</table>", b"<td rowspan=3>"),
    *(b"<![", b"<td colspan=999>", "²".encode(), "٣".encode(), b"$", b"%"),
]


def damaged(content, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        content = content[:at] + rng.choice(PIECES) + content[at + rng.choice([0, 0, 1, 3, 30]) :]
    return content


def load(towns, demand=None, **keys):
    draft = {"towns": {"file": "t.xls"} | keys} | ({"demand": {"file": "d.csv"}} if demand else {})
    with contextlib.suppress(InputError):
        found = load_layers(draft, uploaded({"t.xls": towns, "d.csv": demand})).towns
        assert (found["lat"].abs() <= 90).all()
        assert (found["demand"] >= 0).all()


@pytest.mark.parametrize(
    "text", [TEXT, WKT, POSTGIS, as_html({"": ROWS})], ids=["csv", "wkt", "postgis", "html"]
)
@pytest.mark.slow
def test_damaged_text(text):
    rng = random.Random(1)
    for _ in range(ROUNDS):
        keys = rng.choice([{}, {}, {"header_row": 2}, {"encoding": "utf-16"}, {"decimal": ","}])
        load(damaged(text, rng), **keys)


def test_damaged_demand():
    rng = random.Random(2)
    for _ in range(ROUNDS // 2):
        load(rng.choice([TEXT, damaged(TEXT, rng)]), damaged(DEMAND, rng))


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods])
def test_damaged_workbooks(write):
    rng, content = random.Random(3), write({"A": ROWS})
    for _ in range(ROUNDS // 8):
        if write is as_xls:
            at = rng.randrange(2500)
            load(content[:at] + rng.randbytes(2) + content[at + 2 :])
        else:
            members = members_of(content)
            sheet = "content.xml" if write is as_ods else "xl/worksheets/sheet1.xml"
            load(zipped(members | {sheet: damaged(members[sheet], rng)}))
