"""Lines as coordinates in a plain table. A tenth of a degree is 11.132 km at the equator."""

import pytest
from layers import case_from, findings_of, problems_of, route_lengths, town


def drawn(table):
    files = {"pipes.csv": table.encode()}
    return case_from([town("A", 0, 0)], files=files, pipelines={"file": "pipes.csv"})


@pytest.mark.parametrize(
    "table",
    [
        "id;lat;long\n1;[0.0, 0.0, 0];[0, 0.05, 0.1]\n",
        "id,lats,lons\n1,[0. 0.],[0.  0.1]\n",
        'id,x,y\n1,"{0,0.1}","{0,0}"\n',
        'id,lon,lat\n1,"0,0; 0,1","0,0; 0,0"\n',
        'id,coords\n1,"[[0, 0], [0.1, 0]]"\n',
        "id,from_lon,from_lat,to_lon,to_lat\n1,0,0,0.1,0\n",
        "id;x1;y1;x2;y2\n1;0;0;0,100;0\n",
    ],
)
def test_a_line_may_be_given_by_its_coordinates(table):
    case = drawn(table)
    assert route_lengths(case) == [11.132]
    assert "The lines were drawn from" in findings_of(case)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("[0, 0];[0, 0.1, 0.2]", "row 3: It has not as many latitudes as longitudes"),
        ("[0, nan];[0, 0.1]", 'row 3, column "lat": This is not one list of numbers'),
        ("[0, 0, 0, 0];[[0, 1], [2, 3]]", 'row 3, column "lon": This is not one list'),
        ("[0, 95];[0, 0.1]", "row 3: The coordinates are not on the globe"),
    ],
)
def test_a_faulty_list_is_refused_with_its_row(row, cause):
    (problem,) = problems_of(drawn, f"lat;lon\n[0, 0];[0, 0.1]\n{row}\n")
    assert cause in problem


def test_heights_among_the_pairs_are_not_taken_for_longitudes():
    assert route_lengths(drawn('id,coords\n1,"[[0, 0, 5], [0.1, 0, 7]]"\n')) == [11.132]
