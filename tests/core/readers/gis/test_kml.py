"""KML and KMZ, as Google Earth, QGIS and ArcGIS write them."""

import pytest
from gis_files import (
    choices,
    drawn,
    folder,
    kml,
    notes_of,
    opened,
    placemark,
    refusal,
    wkt_of,
    zipped,
)

from pipeplan.core.scenario.layers import Pipelines

POINT = drawn("Point", "1,2,0")
LINE = drawn("LineString", "0,0,5\n\t1,1,6")
ASH = placemark("Ash", POINT, demand=5)
PROJECT = kml(
    folder("Notes"),
    folder("Towns", ASH),
    folder(
        "Pipes",
        folder("Existing", placemark("Trunk", LINE)),
        folder("Proposed", placemark("Spur", LINE), placemark("Valve", POINT)),
    ),
)


def test_all_fitting_folders_are_read_together_with_their_names():
    table = opened("p.kml", PROJECT, Pipelines)
    assert table.cells.to_dict("list") == {
        "name": ["Trunk", "Spur"],
        "folder": ["Existing", "Proposed"],
    }
    assert wkt_of(table) == ["LINESTRING (0 0, 1 1)"] * 2
    assert "2 folders were read together (Pipes/Existing, Pipes/Proposed)" in notes_of(table)
    assert "2 placemarks (Ash, Valve)" in notes_of(table)


@pytest.mark.parametrize(
    ("layer", "names"),
    [("Pipes", ["Trunk", "Spur"]), ("Existing", ["Trunk"]), ("pipes/proposed", ["Spur"])],
)
def test_a_folder_is_chosen_by_its_name_or_its_path(layer, names):
    assert opened("p.kml", PROJECT, Pipelines, layer=layer).cells["name"].tolist() == names


def test_an_unknown_folder_is_asked_about():
    problem = refusal("p.kml", PROJECT, layer="Cities")
    assert choices(problem) == ["Towns", "Pipes", "Pipes/Existing", "Pipes/Proposed"]


@pytest.mark.parametrize("file", ["t.kmz", "t.kml", "t.zip"])
def test_a_kmz_is_read_whatever_its_suffix(file):
    content = zipped({"doc.kml": PROJECT, "files/icon.png": "x"})
    assert opened(file, content, layer="Towns").cells["demand"].tolist() == ["5"]


def test_a_number_of_a_declared_type_has_a_decimal_point():
    schema = '<Schema id="s"><SimpleField name="demand" type="double"/></Schema>'
    data = '<SchemaData schemaUrl="#s"><SimpleData name="demand">1.234</SimpleData></SchemaData>'
    content = kml(schema, placemark("Ash", f"<ExtendedData>{data}</ExtendedData>", POINT))
    assert opened("t.kml", content).numbers("demand").tolist() == [1.234]


ARCGIS = """<html><body><table><tr style="x"><td>Ash</td></tr><tr><td><table>
    <TR><TD>POP</TD><TD><b>1200</b></TD></TR>
    <tr bgcolor="#D4E4F3"><td>OWNER</td><td>A &amp; B</td></tr>
    <tr><td>NOTE</td><td>&lt;Null&gt;</td></tr></table></td></tr></table></body></html>"""


@pytest.mark.parametrize("markup", [f"<![CDATA[{ARCGIS}]]>", ARCGIS])
def test_a_table_in_the_description_gives_columns(markup):
    table = opened("t.kml", kml(placemark("Ash", f"<description>{markup}</description>", POINT)))
    assert table.cells.loc[1].to_dict() == {
        "POP": "1200",
        "OWNER": "A & B",
        "NOTE": "",
        "name": "Ash",
    }


def test_a_field_called_name_does_not_hide_the_placemarks_own():
    cells = opened("t.kml", kml(placemark("7", POINT, NAME="Ash"))).cells
    assert cells.loc[1].to_dict() == {"NAME": "Ash", "placemark name": "7"}


def test_a_multigeometry_gives_its_lines_without_its_label_point():
    parts = f"<MultiGeometry>{POINT}{LINE}<MultiGeometry>{LINE}</MultiGeometry></MultiGeometry>"
    table = opened("p.kml", kml(placemark("Trunk", parts)), Pipelines)
    assert wkt_of(table) == ["MULTILINESTRING ((0 0, 1 1), (0 0, 1 1))"]


def test_a_polygon_keeps_its_hole():
    """A square of 4 x 4 less a triangle of 1 x 1 / 2."""
    outer = f"<outerBoundaryIs>{drawn('LinearRing', '0,0 4,0 4,4 0,4 0,0')}</outerBoundaryIs>"
    inner = f"<innerBoundaryIs>{drawn('LinearRing', '1,1 2,1 2,2')}</innerBoundaryIs>"
    table = opened("t.kml", kml(placemark("Ash", f"<Polygon>{outer}{inner}</Polygon>")))
    assert table.shapes[1].area == 15.5


@pytest.mark.parametrize(
    "line",
    [
        drawn("LineString", " 0, 0, 9  1 ,1 "),
        "<gx:Track><gx:coord>0 0 9</gx:coord><gx:coord>1 1 9</gx:coord></gx:Track>",
    ],
)
def test_loose_coordinates_and_tracks_are_lines(line):
    table = opened("p.kml", kml(placemark("Trunk", line)), Pipelines)
    assert wkt_of(table) == ["LINESTRING (0 0, 1 1)"]


@pytest.mark.parametrize("coordinates", ["1,5,2,5", "1", "east,north", "1,2 3,4"])
def test_faulty_coordinates_name_their_placemark(coordinates):
    assert refusal("t.kml", kml(ASH, placemark("Elm", drawn("Point", coordinates)))).place == "Elm"


def test_a_town_with_no_place_keeps_its_row():
    assert wkt_of(opened("t.kml", kml(ASH, placemark("Elm")))) == ["POINT (1 2)", None]


@pytest.mark.parametrize(
    "text",
    [
        f"<kml>{ASH}</kml>",
        f'\n<?xml version="1.0"?><kml xmlns="http://earth.google.com/kml/2.0">{ASH}</kml>',
        f'<!DOCTYPE kml><kml><Document xsi:schemaLocation="undeclared">{ASH}</Document></kml>',
        f"<kml>{ASH}</kml>".replace("<", "<k:").replace("<k:/", "</k:"),
    ],
)
def test_any_namespace_will_do(text):
    assert opened("t.kml", text.encode()).cells["demand"].tolist() == ["5"]


@pytest.mark.parametrize(
    ("declared", "codec"),
    [("windows-1250", "cp1250"), ("windows-1250", "utf-8"), ("UTF-8", "utf-16")],
)
def test_the_declared_encoding_counts_unless_the_file_is_unicode(declared, codec):
    text = f'<?xml version="1.0" encoding="{declared}"?><kml>{placemark("Łódź", POINT)}</kml>'
    assert opened("t.kml", text.encode(codec)).cells["name"].tolist() == ["Łódź"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (kml("\n", placemark("A & B", POINT)), "line 2: This is not valid XML"),
        (kml(ASH)[:-9], "not valid XML"),
        (kml(folder("Empty")), "no KML placemarks"),
        (kml("<Folder>" * 100), "nested too deeply"),
        (kml(f"<!--{' ' * 7_000_000}-->"), "bytes in a tag"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_broken_file_says_what_is_wrong(content, words):
    assert words in str(refusal("t.kml", content))


@pytest.mark.parametrize(
    "schema",
    [
        '<Schema name="Pipe" parent="Placemark"><SimpleField name="cost" type="double"/></Schema>',
        (
            "<Schema><name>Pipe</name><parent>Placemark</parent>"
            "<SimpleField><name>cost</name></SimpleField></Schema>"
        ),
    ],
)
def test_placemarks_of_the_files_own_kind_are_read_with_their_fields(schema):
    own = f"<Pipe><name>Spur</name>{LINE}<cost>5</cost></Pipe><Pipe><name>Undrawn</name></Pipe>"
    cells = opened("p.kml", kml(schema, placemark("Trunk", LINE), own), Pipelines).cells
    assert cells.to_dict("list") == {"cost": ["", "5", ""], "name": ["Trunk", "Spur", "Undrawn"]}


def test_whatever_has_a_shape_is_a_placemark():
    inner = placemark("Inner", f"<MultiLineString>{LINE}</MultiLineString>")
    content = kml(f"<Pipe><name>Spur</name>{LINE}</Pipe>", placemark("Outer", LINE, inner))
    assert opened("p.kml", content, Pipelines).cells["name"].tolist() == ["Spur", "Outer", "Inner"]


@pytest.mark.parametrize("form", ["<!--{}-->", '<a b="{}"/>', "<?a {}?>"])
def test_a_tag_or_comment_may_be_as_long_as_the_limit_and_no_longer(form):
    room = 4 * 2**20 - len(form.format(""))
    assert len(opened("t.kml", kml(ASH, form.format(">" * room))).cells) == 1
    assert "bytes in a tag" in refusal("t.kml", kml(ASH, form.format(">" * (room + 1)))).cause


def test_elements_may_be_nested_up_to_the_limit():
    """The root and the document are two levels."""
    assert len(opened("t.kml", kml(ASH, "<a>" * 62, "</a>" * 62)).cells) == 1
    assert "nested too deeply" in refusal("t.kml", kml(ASH, "<a>" * 63, "</a>" * 63)).cause


def test_too_many_placemarks_are_refused_before_the_file_is_parsed(monkeypatch):
    monkeypatch.setattr("pipeplan.core.base.limits.MOST_ROWS", 2)
    assert "limit of 2 rows" in refusal("many.kml", kml(ASH, ASH, ASH, "<unclosed>")).cause
