"""Lengths and prices in other units than km. The one link is 2 km long as the crow flies."""

import pytest
from corridor import LINKS, corridor_case
from layers import case_from, findings_of, line, town

from pipeplan.core.base.errors import InputError

TOWNS = [town("A", 0, 0), town("B", 2, 0)]


def linked(header, cell, **keys):
    files = {"links.csv": f"from,to,{header}\nA,B,{cell}\n".encode()}
    return case_from(TOWNS, files=files, pipelines={"file": "links.csv"} | keys)


def km_of(case):
    (route,) = case.network.routes
    return route.km


def warnings_of(case):
    return " ".join(each.text for each in case.findings if each.warning and each.is_of_a_file)


@pytest.mark.parametrize(
    ("header", "cell", "km"),
    [
        ("length_m", "2500", 2.5),
        ("Length (m)", "2500", 2.5),
        ("LengthM", "2500", 2.5),
        ("Länge [m]", "2500", 2.5),
        ("Pipe length in metres", "9000", 9),
        ("Distance (miles)", "2", 3.218688),
        ("len_ft", "10000", 3.048),
        ("Length (km)", "2.5", 2.5),
        ("length", "2500 m", 2.5),
        ("length_m", "2.5 km", 2.5),
    ],
)
def test_a_unit_in_the_header_or_the_cell_counts_whether_guessed_or_named(header, cell, km):
    for case in (linked(header, cell), linked(header, cell, length_km=header)):
        assert km_of(case) == pytest.approx(km)
        assert not warnings_of(case)


@pytest.mark.parametrize(("cell", "unit"), [("2.5", "km"), ("2500", "metres")])
def test_a_bare_length_is_settled_by_the_distances_and_says_so(cell, unit):
    case = linked("length", cell)
    assert km_of(case) == pytest.approx(2.5)
    assert f'"length" names no unit. It was read as {unit}' in findings_of(case)


@pytest.mark.parametrize(("cell", "unit", "km"), [("1.5", "mi", 2.414016), ("8000", "ft", 2.4384)])
def test_a_bare_length_that_fits_no_metric_unit_is_asked_about(cell, unit, km):
    with pytest.raises(InputError) as caught:
        linked("length", cell)
    assert caught.value.problems[0].question.key == ("pipelines", "length_unit")
    assert km_of(linked("length", cell, length_unit=unit)) == pytest.approx(km)


def test_a_named_column_stays_in_km_unless_it_is_plainly_in_metres():
    assert km_of(linked("size", "25", length_km="size")) == 25
    case = linked("size", "2500", length_km="size")
    assert km_of(case) == pytest.approx(2.5)
    assert "It was read as metres" in warnings_of(case)


def test_metres_under_a_header_in_km_are_warned_of():
    assert "1,250 times as long as the straight line" in warnings_of(linked("length_km", "2500"))


@pytest.mark.parametrize(
    ("header", "per_km"),
    [
        ("cost_per_m", 30_000),
        ("Cost (€/m)", 30_000),
        ("EUR/m", 30_000),
        ("Cost per km (EUR)", 30),
        ("price per mile", 18.641136),
    ],
)
def test_a_price_for_another_length_is_converted(header, per_km):
    lines = [line("candidate", (0, 0), (2, 0), **{header: 30})]
    named = case_from(TOWNS, lines, pipelines={"cost_per_km": header})
    for case in (linked(header, "30"), case_from(TOWNS, lines), named):
        assert case.network.routes[0].cost_per_km == pytest.approx(per_km)


@pytest.mark.parametrize("header", ["Cost (M€)", "cost_per_m3"])
def test_millions_and_cubic_metres_are_no_price_per_metre(header):
    assert linked(header, "30").layout.links["price"].sum() == pytest.approx(2 * 1.15 * 10)


def test_a_transport_link_has_its_length_in_metres_too():
    rows = zip(LINKS.splitlines(), ["length_m", 120_000, 130_000, 140_000], strict=True)
    links = "".join(f"{row},{metres}\n" for row, metres in rows)
    assert corridor_case(links=links).links["km"].tolist() == pytest.approx([120, 130, 140])
