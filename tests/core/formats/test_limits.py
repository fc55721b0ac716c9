"""Instance, result, STP and scenario files that are too large, too deep or too wrong."""

import gzip
import json
import re
from pathlib import Path

import pytest
from layers import draft_of, problems_of

from pipeplan.core.base import limits
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.formats.stp_file import read_stp
from pipeplan.core.scenario.scenario_file import read_draft, scenario_of


def instance(**keys):
    empty = {"format": "pipeplan-instance", "version": 1, "periods": 1, "nodes": [], "links": []}
    return json.dumps(empty | keys).encode()


def stp(nodes):
    return f"SECTION Graph\nNodes {nodes}\nEdges 0\nEND\nSECTION Terminals\nTerminals 0\n".encode()


def test_a_header_that_claims_a_billion_is_refused():
    assert "to 2,000,000" in problems_of(read_stp, "a.stp", stp(10**9))[0]
    assert "1000 or less" in problems_of(read_instance, "a.json", instance(periods=10**9))[0]


@pytest.mark.slow
def test_nodes_times_periods_are_limited_although_each_is_allowed():
    nodes = [{"id": str(number)} for number in range(100_001)]
    for problems in (
        problems_of(read_stp, "a.stp", stp(2_000_000), 100),
        problems_of(read_instance, "a.json", instance(periods=1000, nodes=nodes)),
    ):
        assert "100,000,000 nodes and links times periods" in problems[0]


def test_gzip_is_unpacked_only_up_to_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MOST_STP_BYTES", 1000)
    packed = gzip.compress(stp(1).ljust(1001))
    assert "limit of 1,000 bytes" in problems_of(read_stp, "a.stp.gz", packed)[0]


def test_json_values_are_counted_before_they_are_built(monkeypatch):
    monkeypatch.setattr(limits, "MOST_JSON_VALUES", 100)
    assert "limit of 100 values" in problems_of(read_instance, "a", instance(nodes=[0] * 100))[0]


def test_thousands_of_faults_make_a_short_list():
    problems = problems_of(read_instance, "a.json", instance(nodes=[{"id": 1}] * 5000))
    assert len(problems) < 60
    assert "There are more problems" in "".join(problems)


def test_a_list_that_is_too_long_is_told_its_limit():
    draft = draft_of(terrain=[{"file": "lakes.gpkg", "no_go": True}] * 21)
    assert problems_of(scenario_of, draft, "s.toml") == [
        "s.toml, terrain: There are more than the limit of 20 entries. Remove or merge some."
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a" + ".a" * 500_000 + " = 1", "nested too deeply"),
        ("a" + '."\\""' * 50_000 + " = 1", "nested too deeply"),
        ("a = " + "[" * 100_000, "nested too deeply"),
        ("a = " + "[" * 70 + "]" * 70, "nested too deeply"),
        ("a = " + "1" * 50_000, "too long"),
        ("a = 0x" + "f" * 5_000, "too long"),
        ("#" * 3_000_000, "2,097,152 bytes"),
        ("# a remark\n" * 5000 + "a = 1,5", "line 5001: This is not valid TOML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_scenario_of_absurd_size_or_depth_is_refused(text, words):
    assert words in problems_of(read_draft, "s.toml", text.encode())[0]


def test_a_scenario_may_list_many_towns():
    ids = [f"{number}.1" for number in range(50_000)]
    assert read_draft("s.toml", f"ids = {json.dumps(ids)}".encode()) == {"ids": ids}


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[3] / "docs/reference/limits.md").read_text(encoding="utf-8")
    units = {"": 1, " MiB": 2**20, " GiB": 2**30, " million": 10**6}
    figures = re.findall(rf"\| (\d[\d,]*)({'|'.join(filter(None, units))}|)", page)
    stated = [int(figure.replace(",", "")) * units[unit] for figure, unit in figures]
    assert sorted(stated) == sorted(v for k, v in vars(limits).items() if k.startswith("MOST_"))
