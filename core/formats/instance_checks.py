"""Check that the parts of an instance file agree with each other.

Most read the parsed JSON and pass over values of the wrong type, which validation reports. So one
wrong value hides no other fault.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, shortened
from pipeplan.solver.on_demand import nx
from pipeplan.solver.steiner.instance import Instance

_Object = dict[str, Any]
_Fault = tuple[str, str, str]  # place, cause, cure
_NAMED = {
    "node": marked('node "{id}"'),
    "link": marked('link "{id}"'),
    "size": marked('size "{id}"'),
}
_ABSENT = {
    "node": (marked('There is no node "{id}".'), marked("Correct the id, or add the node.")),
    "link": (marked('There is no link "{id}".'), marked("Correct the id, or add the link.")),
}


def named(kind: str, name: str) -> str:
    """Name a part of the file by its id, as the place of a fault."""
    return tr(_NAMED[kind], id=name) if kind in _NAMED else f'{kind} "{name}"'


def mismatches(data: _Object) -> Iterator[_Fault]:
    """Yield each list of the wrong length, period outside the horizon and wrong id."""
    if isinstance(count := data.get("periods"), int) and count > 0:
        yield from _wrong_lengths(data, count)
        yield from _wrong_periods(data, count)
    yield from _wrong_ids(data)


def doubtful_starts(instance: Instance) -> Iterator[_Fault]:
    """Yield each free start beyond a one-way link. A plan does not say where it starts."""
    if instance.existing.any() or not instance.one_way:
        return
    ends, two_way = instance.ends, instance.two_way
    graph: nx.Graph[int] = nx.Graph(ends[two_way].tolist())
    graph.add_nodes_from(heads := ends[~two_way, 1].tolist())
    for layer in nx.bfs_layers(graph, sorted(set(heads))):
        for node in filter(instance.can_start.__getitem__, layer):
            cause = tr("It lies beyond a one-way link, so a plan cannot start there.")
            cure = tr('Give it "can_start": false, or give the instance an existing node.')
            yield named("node", shortened(instance.node_ids[node])), cause, cure


def _list(item: _Object, key: str) -> list[Any]:
    return item[key] if isinstance(item.get(key), list) else []


def _items(data: _Object, kind: str) -> Iterator[tuple[str, _Object]]:
    """Yield the nodes, links, budgets or quotas, each with its name in a message."""
    for number, item in enumerate(_list(data, f"{kind}s"), start=1):
        if isinstance(item, dict):
            has_id = isinstance(item.get("id"), str)
            yield named(kind, shortened(item["id"])) if has_id else f"{kind}s {number}", item


def _wrong_lengths(data: _Object, count: int) -> Iterator[_Fault]:
    lists = chain(
        [("length_limits", data.get("length_limits"))],
        (
            (f"{name}, {key}", item.get(key))
            for kind, keys in (("node", ["revenue"]), ("link", ["cost", "spend"]))
            for name, item in _items(data, kind)
            for key in keys
        ),
    )
    for name, link in _items(data, "link"):
        pairs = zip(_list(link, "cost"), _list(link, "spend"), strict=False)
        if any(cost is not None and spend is None for cost, spend in pairs):
            yield f"{name}, spend", tr("It is null where the cost is not."), tr("Give a number.")
    for place, values in lists:
        if isinstance(values, list) and len(values) != count:
            cure = tr("Give {count}: one for each period.", count=count)
            yield place, tr("The list has {values}.", values=counted(len(values), "value")), cure


def _wrong_periods(data: _Object, count: int) -> Iterator[_Fault]:
    of_rules = (
        (f"{name}, periods", period)
        for kind in ("budget", "quota")
        for name, item in _items(data, kind)
        for period in _list(item, "periods")
    )
    deadlines = (
        (f"{name}, required_by", item.get("required_by"))
        for kind in ("node", "link")
        for name, item in _items(data, kind)
    )
    for place, period in chain(of_rules, deadlines):
        if isinstance(period, int) and not 1 <= period <= count:
            cure = tr("Use a period from 1 to {count}.", count=count)
            yield place, tr("Period {period} is outside the horizon.", period=period), cure


def _wrong_ids(data: _Object) -> Iterator[_Fault]:
    known = {
        kind: Counter(str(item["id"]) for _, item in _items(data, kind) if "id" in item)
        for kind in ("node", "link")
    }
    for kind, counts in known.items():
        for name, count in counts.items():
            if count > 1:
                yield (
                    named(kind, name),
                    tr("This id is used more than once."),
                    tr("Make each id unique."),
                )
    ends = (
        (place, "node", link.get(end))
        for place, link in _items(data, "link")
        for end in ("from", "to")
    )
    weighed = (
        (place, kind, name)
        for place, quota in _items(data, "quota")
        for key, kind in (("nodes", "node"), ("links", "link"), ("surcharges", "link"))
        if isinstance(quota.get(key), dict)
        for name in quota[key]
    )
    for place, kind, used in chain(ends, weighed):
        if isinstance(used, str) and used not in known[kind]:
            cause, cure = _ABSENT[kind]
            yield place, tr(cause, id=used), tr(cure)
