"""What the ends of a link may be called, and where they may stand. Positions are in km."""

import pytest
from layers import as_csv, case_from, findings_of, line, problems_of, route_lengths, town

TOWNS = [town("1", 3, 0), town("2", 3, 4)]
PLANT = [town("p", 0, 0)]


def linked(table, supply=PLANT, junctions=None, **tables):
    files = {"links.csv": table.encode()}
    if junctions:
        files["nodes.csv"], tables["junctions"] = junctions, {"file": "nodes.csv"}
    tables |= {"pipelines": {"file": "links.csv"}, "network": {"detour": 1}}
    return case_from(TOWNS, None, supply, files=files, **tables)


def warnings_of(case):
    return " ".join(each.text for each in case.findings if each.warning and each.is_of_a_file)


@pytest.mark.parametrize(
    "header",
    [
        *("from_junction,to_junction", "Node1,Node2", "u,v", "bus0,bus1", "bus1,bus2"),
        *("start_node,end_node", "FromNode,ToNode", "from_node_id,to_node_id"),
    ],
)
def test_the_headers_of_other_programs_are_known(header):
    case = linked(f"{header}\np,1\n1,2\n")
    assert route_lengths(case) == [3, 4]
    assert f'"{header.split(",")[0]}" as `from_id`' in findings_of(case)
    assert "going by the ids" not in findings_of(case)


@pytest.mark.parametrize(
    "table",
    ["id,here,there\n1,p,1\n2,1,2\n", "source,here,there\nsurvey,p,1\nsurvey,1,2\n"],
)
def test_otherwise_the_ends_are_the_two_columns_that_hold_ids(table):
    case = linked(table)
    assert route_lengths(case) == [3, 4]
    assert 'run from "here" to "there", going by the ids' in findings_of(case)


def test_with_three_columns_of_ids_the_ends_are_asked_for():
    first, last, shapes = problems_of(linked, "one,two,three\n1,p,1\n2,1,2\n")
    assert "the start of a link" in first
    assert "the end of a link" in last
    assert "name their WKT column" in shapes


def test_an_id_matches_with_or_without_decimals():
    assert route_lengths(linked("from,to\n7,1.0\n1,2.0\n", [town("7.0", 0, 0)])) == [3, 4]


def test_an_id_of_both_a_town_and_a_source_is_warned_of_unless_the_source_is_reached():
    supply = [town("1", 0, 0, name="Plant")]
    assert '"1" as the town, not the source' in warnings_of(linked("from,to\n1,2\n", supply))
    assert not warnings_of(linked("from,to\nPlant,1\n1,2\n", supply))


def nodes(header, *rows):
    return as_csv([{header: row["id"], "x": row["lon"], "y": row["lat"]} for row in rows])


@pytest.mark.parametrize("header", ["id", "node_id", "Junction", "name"])
def test_links_may_meet_at_the_junctions_of_a_third_table(header):
    case = linked("from,to\np,J\nJ,2\n", junctions=nodes(header, town("J", 0, 4)))
    assert route_lengths(case) == [3, 4]
    assert case.network.towns["reachable"].to_dict() == {"1": False, "2": True}


def test_junctions_with_numbers_of_their_own_join_the_towns_that_stand_on_them():
    junctions = nodes("id", town("0", 0, 0), town("1", 0, 4), town("2", 3, 4))
    case = linked("from,to\n0,1\n1,2\n", junctions=junctions)
    assert case.network.towns["reachable"].to_dict() == {"1": False, "2": True}
    assert not warnings_of(case)


def test_an_unknown_end_suggests_junctions():
    (problem,) = problems_of(linked, "from,to\np,J\n")
    assert "add a layer of junctions" in problem


def test_junctions_beside_drawn_lines_are_said_to_be_unused():
    files, lines = {"n.csv": nodes("id", town("J", 0, 4))}, [line("candidate", (0, 0), (3, 0))]
    case = case_from(TOWNS, lines, files=files, junctions={"file": "n.csv"})
    assert "The junctions are not used" in warnings_of(case)
