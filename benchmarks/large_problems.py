"""Scenario, project, instance, result, STP and DOW files that pass a limit."""

import gzip
import math
import zipfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from pipeplan.benchmarks.large_files import (
    Arguments,
    Trial,
    numbered,
    repeated,
    scenario,
    solving,
    sparse,
    written,
)
from pipeplan.core.base import limits

_HEAD = '{"format":"pipeplan-instance","version":%d,"periods":%d,'
_BUDGET = "[[budgets]]\nperiods = [1]\nlimit = 1\n"
_SUPPLY_LIMIT = "[[supply_limits]]\nyear = 2030\ndemand = 1\n"
_LINK = '{"id":"#","from":"a","to":"a","length":1,"cost":[1]},'


def _instance(
    folder: Path, nodes: int = 1, periods: int = 1, rest: Iterable[str] = '"links":[]'
) -> Arguments:
    others = numbered(',{"id":"#"}', nodes - 1)
    start = _HEAD % (1, periods) + '"nodes":[{"id":"a"}'
    return solving(written(folder / "instance.json", start, others, "],", rest, "}"))


def _nodes_times_periods(folder: Path, count: int) -> Arguments:
    return _instance(folder, math.ceil(count / 1000), 1000)


def _links(folder: Path, count: int) -> Arguments:
    """Whole links would pass the limit on values first."""
    return _instance(folder, rest=['"links":[', *numbered('{"id":"#"},', count - 1), "{}]"])


def _rules(key: str, folder: Path, count: int, nodes: int = 1) -> Arguments:
    rule = '{"periods":[1],"limit":1}' if key == "budgets" else '{"periods":[1],"max":1}'
    return _instance(folder, nodes, rest=f'"links":[],"{key}":[{",".join([rule] * count)}]')


def _further_rules(folder: Path, count: int) -> Arguments:
    further = limits.MOST_RULES - limits.MOST_UNCOUNTED_RULES
    return _rules("quotas", folder, limits.MOST_RULES, math.ceil(count / further))


def _uncounted_rules(folder: Path, count: int) -> Arguments:
    """One rule too many for a network that is too large for any further one."""
    rules = ",".join(['{"periods":[1],"limit":1}'] * count)
    links = limits.MOST_RULE_VALUES // 1000
    link = _LINK.replace("[1]", f"[{','.join('1' * 1000)}]")
    rest = ['"links":[', *numbered(link, links - 1), link[:-1], f'],"budgets":[{rules}]']
    return _instance(folder, periods=1000, rest=rest)


def _sized(folder: Path, sizes: int, links: int = 1) -> Arguments:
    catalogue = ",".join(f'{{"name":"{number}"}}' for number in range(sizes))
    start = _HEAD % (2, 1) + '"nodes":[{"id":"a","existing":true}],"links":['
    factors = ",".join(f'"{kind}_factor":[1]' for kind in ("cost", "spend", "running"))
    end = f'{_LINK[:-1]}],"sizing":{{"sizes":[{catalogue}],{factors}}}}}'
    return solving(written(folder / "instance.json", start, numbered(_LINK, links - 1), end))


def _result(key: str, folder: Path, count: int) -> Arguments:
    other = "links" if key == "nodes" else "nodes"
    start = f'{{"{other}":{{}},"{key}":{{"a":1'
    result = written(folder / "result.json", start, numbered(',"#":1', count - 1), "}}")
    return ["check", _instance(folder)[1], result]


def _values(folder: Path, count: int) -> Path:
    return written(folder / "project.json", "[", repeated("0,", count - 1), "0]")


def _project(index: Path) -> Arguments:
    path = index.with_suffix(".pipeplan")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(index, index.name)
    return solving(path)


def _nested(folder: Path, count: int) -> Path:
    return written(folder / "project.json", "[" * count, "]" * count)


def _stp(folder: Path, nodes: int = 2, edges: int = 1, stated: int = 0, blank: int = 0) -> Path:
    start = f"SECTION Graph\nNodes {nodes}\nEdges {stated or edges}\n"
    lines = repeated("E 1 2 1\n", edges)
    end = "END\nSECTION Terminals\nTerminals 0\n"
    return written(folder / "graph.stp", start, lines, end, repeated("\n", blank))


def _packed_stp(folder: Path, count: int) -> Arguments:
    with gzip.open(path := folder / "graph.stp.gz", "wt", compresslevel=1) as file:
        file.writelines(repeated("#", count))
    return solving(path)


def _dow(
    folder: Path, nodes: int = 2, arcs: int = 1, demands: int = 1, periods: int = 1
) -> Arguments:
    """Write no more arcs than the limit on bytes has room for."""
    head, figures = f"{nodes} {arcs} {demands} {periods}\n", " 1" * periods + "\n"
    lines = repeated(f"1 2 1 1{figures}", min(arcs, 6_000_000)), repeated(f"1 2{figures}", demands)
    return solving(written(folder / "flows.dow", head, *lines))


def _flows(folder: Path, count: int) -> Arguments:
    """Write a transport scenario of 100 years, with a demand from each of 500 places."""
    written(folder / "places.csv", "id,lon,lat\n", (f"p{k},{k / 100},0\n" for k in range(501)))
    links = (f"p{k % 500},p{k % 500 + 1},1,1,1\n" for k in range(math.ceil(count / 50_000)))
    written(folder / "links.csv", "from,to,capacity,opening_cost,unit_cost\n", links)
    trips = (f"p{k},p500,1\n" for k in range(500))
    written(folder / "demand.csv", "origin,destination,demand\n", trips)
    tables = (f'{table}.file = "{table}.csv"\n' for table in ("places", "links", "demand"))
    rest = "horizon = { first_year = 2030, years = 100 }\neconomics.discount_rate = 0\n"
    return solving(written(folder / "flows.toml", 'problem = "transport"\n', tables, rest))


def _stages(folder: Path, count: int) -> Arguments:
    """Write towns in a row, with so little pipe a year that each route has 100 stages."""
    rows = (f"t{k},{k / 1000},0,1\n" for k in range(count // 100 + 1))
    command = scenario(folder, written(folder / "row.csv", "id,lon,lat,demand\n", rows))
    text = (path := folder / "scenario.toml").read_text()
    written(path, text.replace("periods =", "km_per_period = 0.001, periods ="))
    return command


def _catalogue(folder: Path, count: int) -> Arguments:
    sizes = numbered('[[pipe_sizes]]\nname = "#"\ncapacity = 1\ncost_per_km = 1\n', count)
    return scenario(folder, rest=['sizing.by = "capacity"\n', *sizes])


def _listing(entry: str, folder: Path, count: int) -> Arguments:
    return scenario(folder, rest=repeated(entry, count))


TRIALS = {
    "bytes, scenario": Trial("MOST_SCENARIO_BYTES", lambda f, n: solving(sparse(f / "a.toml", n))),
    "bytes, instance": Trial("MOST_FILE_BYTES", lambda f, n: solving(sparse(f / "a.json", n))),
    "bytes, STP": Trial("MOST_STP_BYTES", lambda f, n: solving(sparse(f / "a.stp", n))),
    "bytes, STP in gzip": Trial("MOST_STP_BYTES", _packed_stp),
    "bytes, DOW": Trial("MOST_DOW_BYTES", lambda f, n: solving(sparse(f / "a.dow", n))),
    "lines, STP": Trial("MOST_STP_LINES", lambda f, n: solving(_stp(f, blank=n - 7))),
    "levels, JSON": Trial("MOST_DEPTH", lambda f, n: solving(_nested(f, n))),
    "levels, TOML": Trial("MOST_DEPTH", lambda f, n: scenario(f, rest=f"a = {'[' * n}{']' * n}")),
    "levels, project": Trial("MOST_DEPTH", lambda f, n: _project(_nested(f, n))),
    "values, JSON": Trial("MOST_JSON_VALUES", lambda f, n: solving(_values(f, n))),
    "values, project": Trial("MOST_JSON_VALUES", lambda f, n: _project(_values(f, n))),
    "terrain layers": Trial(
        "MOST_TERRAIN_LAYERS", partial(_listing, '[[terrain]]\nfile = "two.csv"\nno_go = true\n')
    ),
    "periods, scenario": Trial("MOST_PERIODS", lambda f, n: scenario(f, periods=n)),
    "periods, STP": Trial("MOST_PERIODS", lambda f, n: solving(_stp(f), "--periods", n)),
    "periods, instance": Trial("MOST_INSTANCE_PERIODS", lambda f, n: _instance(f, periods=n)),
    "periods, DOW": Trial("MOST_INSTANCE_PERIODS", lambda f, n: _dow(f, periods=n)),
    "nodes, scenario": Trial("MOST_NODES", _stages),
    "nodes, instance": Trial("MOST_NODES", _instance),
    "nodes, result": Trial("MOST_NODES", partial(_result, "nodes")),
    "nodes, STP": Trial("MOST_NODES", lambda f, n: solving(_stp(f, n, n))),
    "nodes, DOW": Trial("MOST_NODES", lambda f, n: _dow(f, n, n)),
    "links, instance": Trial("MOST_LINKS", _links),
    "links, result": Trial("MOST_LINKS", partial(_result, "links")),
    "links, STP": Trial("MOST_LINKS", lambda f, n: solving(_stp(f, edges=n))),
    "links, STP that announces 1": Trial("MOST_LINKS", lambda f, n: solving(_stp(f, 2, n, 1))),
    "links, DOW": Trial("MOST_LINKS", lambda f, n: _dow(f, arcs=n)),
    "graph x periods, instance": Trial("MOST_PERIOD_VALUES", _nodes_times_periods),
    "graph x periods, STP": Trial(
        "MOST_PERIOD_VALUES", lambda f, n: solving(_stp(f, edges=n // 100 - 1), "--periods", 100)
    ),
    "links x sizes": Trial("MOST_PERIOD_VALUES", lambda f, n: _sized(f, 50, math.ceil(n / 50))),
    "unlinked nodes x periods": Trial("MOST_UNLINKED_VALUES", _nodes_times_periods),
    "sizes, scenario": Trial("MOST_SIZES", _catalogue),
    "sizes, instance": Trial("MOST_SIZES", _sized),
    "flows, scenario": Trial("MOST_FLOW_VALUES", _flows),
    "flows, DOW": Trial("MOST_FLOW_VALUES", lambda f, n: _dow(f, 2, math.ceil(n / 10), 10)),
    "budgets, scenario": Trial("MOST_RULES", partial(_listing, _BUDGET)),
    "quotas, scenario": Trial("MOST_RULES", partial(_listing, _SUPPLY_LIMIT)),
    "budgets, instance": Trial("MOST_RULES", partial(_rules, "budgets")),
    "quotas, instance": Trial("MOST_RULES", partial(_rules, "quotas")),
    "rules of a large network": Trial("MOST_UNCOUNTED_RULES", _uncounted_rules, "first 300"),
    "graph x periods x rules": Trial("MOST_RULE_VALUES", _further_rules),
    "problems listed": Trial(
        "MOST_FAULTS",
        lambda f, n: _instance(f, rest=f'"links":[{",".join("0" * n)}]'),
        "There are more problems",
    ),
}
