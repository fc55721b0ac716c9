"""Each format, in each CRS, gives the same layers; a broken file says what is wrong with it."""

import json

import pytest
from gis_files import LINES, TOWNS, shapefile, zipped
from layers import as_geojson, draft_of, feature, problems_of

from pipeplan.core.base.files import uploaded
from pipeplan.core.case.case import case_of
from pipeplan.core.layers.loading import load_layers

POINT = feature("Point", [1, 2], demand=5)


def saved(frame, suffix, folder):
    if suffix == "csv":
        return frame.to_csv(index=False).encode()
    if suffix == "zip":
        return zipped(shapefile(frame))
    path = folder / f"{frame.geom_type[0]}.{suffix}"
    frame.to_file(path)
    return path.read_bytes()


def load(file, content, role="towns", **keys):
    return load_layers({role: {"file": file} | keys}, uploaded({file: content}))


@pytest.mark.parametrize("crs", [4326, 4674, 31983, 3857])
@pytest.mark.parametrize("suffix", ["csv", "geojson", "gpkg", "zip"])
@pytest.mark.slow
def test_every_format_and_crs_gives_the_same_network(suffix, crs, tmp_path):
    files = {
        f"{role}.{suffix}": saved(frame.to_crs(crs), suffix, tmp_path)
        for role, frame in (("towns", TOWNS), ("pipelines", LINES))
    }
    stated = {"crs": f"EPSG:{crs}"} if suffix == "csv" else {}
    draft = draft_of(**{name.split(".")[0]: {"file": name} | stated for name in files})

    network = case_of(draft, "", uploaded(files)).network

    assert network.towns["name"].to_dict() == {"007": "São João", "012": "Açu"}
    assert network.towns["demand"].tolist() == [1.234, 2500]
    assert network.towns["lon"].tolist() == pytest.approx([-46, -45], abs=1e-7)
    assert network.towns["served"].tolist() == [True, False]
    # One degree of the equator: 6378.137 km x pi / 180.
    assert [route.km for route in network.routes] == pytest.approx([111.319491], abs=1e-5)


def test_coordinate_columns_in_metres_are_read_in_the_stated_crs():
    """The false origin of UTM zone 23 south is 45 degrees west on the equator."""
    towns = load("t.csv", b"x,y,demand\n500000,10000000,5", crs="EPSG:31983").towns
    assert towns[["lon", "lat"]].iloc[0].tolist() == pytest.approx([-45, 0], abs=1e-9)


def test_metres_with_no_crs_are_not_taken_for_degrees():
    (problem,) = problems_of(load, "t.csv", b"x,y,demand\n500000,7400000,5")
    assert "not on the globe" in problem
    assert "set `crs`" in problem


def test_a_shapefile_with_no_prj_needs_a_stated_crs():
    parts = shapefile(TOWNS.to_crs(31983))
    del parts["layer.prj"]
    assert "coordinate system (CRS)" in problems_of(load, "t.zip", zipped(parts))[0]
    towns = load("t.zip", zipped(parts), crs="31983").towns
    assert towns["lon"].tolist() == pytest.approx([-46, -45])


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(
    "crs",
    [
        None,
        'LOCAL_CS["Site grid",UNIT["metre",1]]',
        (
            'GEOGCS["Undefined geographic SRS",DATUM["unknown",SPHEROID["unknown",6378137,298]],'
            'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'
        ),
    ],
)
def test_a_geopackage_with_no_real_crs_is_refused(crs, tmp_path):
    content = saved(TOWNS.set_crs(crs, allow_override=True), "gpkg", tmp_path)
    assert "coordinate system (CRS)" in problems_of(load, "t.gpkg", content)[0]


@pytest.mark.parametrize(
    "crs", [{"type": "link", "properties": {"href": "a.prj"}}, {"properties": {"name": "Mine"}}]
)
def test_a_stated_crs_cures_a_geojson_whose_own_is_unknown(crs):
    content = as_geojson([POINT], crs=crs)
    assert "set `crs`" in problems_of(load, "t.geojson", content)[0]
    assert load("t.geojson", content, crs="EPSG:4326").towns["lat"].tolist() == [2]


def test_overruling_a_declared_crs_is_reported():
    layers = load("t.geojson", as_geojson([POINT]), crs="EPSG:3857")
    assert "as set, and not in WGS 84" in layers.findings[0].text


def test_the_layer_with_the_right_shapes_is_taken_from_a_geopackage(tmp_path):
    path = tmp_path / "all.gpkg"
    LINES.to_file(path, layer="pipes")
    TOWNS.to_file(path, layer="towns")
    assert list(load("all.gpkg", path.read_bytes()).towns.index) == ["007", "012"]

    TOWNS[1:].to_file(path, layer="villages")
    assert "towns, villages" in problems_of(load, "all.gpkg", path.read_bytes())[0]
    assert list(load("all.gpkg", path.read_bytes(), layer="villages").towns.index) == ["012"]


def test_a_geopackages_primary_key_can_be_the_id(tmp_path):
    TOWNS.assign(id=[70, 90]).to_file(tmp_path / "t.gpkg", FID="id")
    assert list(load("t.gpkg", (tmp_path / "t.gpkg").read_bytes()).towns.index) == ["70", "90"]


def test_a_shapefile_is_found_in_a_subfolder_beside_macos_litter():
    parts = shapefile(TOWNS, "data/towns") | {"__MACOSX/data/._towns.shp": b"litter"}
    assert list(load("t.zip", zipped(parts)).towns.index) == ["007", "012"]


def test_shapefiles_of_one_name_in_two_folders_do_not_hide_each_other():
    content = zipped(shapefile(TOWNS[:1], "old/t") | shapefile(TOWNS, "t"))
    assert "old/t, t" in problems_of(load, "t.zip", content)[0]
    assert list(load("t.zip", content, layer="old/t").towns.index) == ["007"]


def test_a_stored_fraction_is_never_read_as_thousands():
    """Beside text cells, and even under a stated decimal comma, 1.234 is not 1234."""
    points = [feature("Point", [1, 2], demand=demand) for demand in (1.234, "7")]
    assert load("t.json", as_geojson(points), decimal=",").towns["demand"].tolist() == [1.234, 7]


def test_a_guessed_encoding_is_reported_for_geojson_too():
    text = json.dumps(feature("Point", [1, 2], demand=5, name="Açu"), ensure_ascii=False)
    layers = load("t.geojson", text.encode("cp1252"))
    assert layers.towns["name"].tolist() == ["Açu"]
    assert "not UTF-8" in layers.findings[0].text


def test_an_area_stands_for_its_central_point():
    square = feature("Polygon", [[[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]]], demand=5)
    layers = load("t.geojson", as_geojson([square]))
    assert layers.towns[["lon", "lat"]].iloc[0].tolist() == [1, 1]
    assert "central point" in layers.findings[0].text


def test_a_coordinate_that_is_not_a_number_names_its_feature():
    lines = [feature("LineString", [[0, 0], [x, 1], [2, 2]]) for x in (1, float("nan"))]
    (problem,) = problems_of(load, "p.geojson", as_geojson(lines), "pipelines")
    assert problem.startswith("p.geojson, feature 2: The coordinates are not on the globe")


@pytest.mark.parametrize(
    ("file", "content", "words"),
    [
        ("t.csv", b"", "is empty"),
        ("t.csv", b"id,lon,lat,demand\n", "no rows"),
        ("t.csv", b"\x89PNG\0\0\1\2", "not text"),
        ("t.csv", b"wkt,demand\nPOINT (1,5", 'row 2, column "wkt": This is not valid WKT'),
        ("t.geojson", b'{"features": [', "line 1, column 15: This is not valid JSON"),
        ("t.geojson", b"[1, 2]", "not a GeoJSON collection"),
        ("t.geojson", as_geojson([]), "no rows"),
        ("t.geojson", as_geojson([POINT, 7]), "feature 2: This is not a valid GeoJSON"),
        ("t.geojson", as_geojson([POINT, POINT | {"geometry": None}]), "2: It has no position"),
        ("t.geojson", as_geojson([feature("LineString", [[0, 0], [1, 1]])]), "layers swapped"),
        ("t.gpkg", b"some text", "not a GeoPackage"),
        ("t.gpkg", b"SQLite format 3\0 and no more", "damaged"),
        ("t.zip", b"some text", "not a valid zip"),
        ("t.zip", zipped({"t.pdf": ""}), "holds no shapefile"),
        ("t.zip", zipped({"t.shp": ""}), "lacks its .shx, .dbf and .prj"),
        ("t.zip", zipped({"t.shp": "text", "t.shx": "", "t.dbf": ""}), "t.shp: It is damaged"),
        ("t.shp", b"part", "lacks its .shx, .dbf and .prj"),
        ("t.pdf", b"page", '".pdf" cannot be read'),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_broken_file_is_named_with_its_fault(file, content, words):
    problem = problems_of(load, file, content)[0]
    assert problem.startswith(file)
    assert words in problem
