"""instance.json: a whole MPCSTB instance, with no geography."""

import io
import json
import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.instance_size import InstanceSize
from pipeplan.core.base.json_outline import Outline
from pipeplan.core.base.json_text import parse_json
from pipeplan.core.base.language import tr
from pipeplan.core.base.long_lists import LONG
from pipeplan.core.base.validation import Strict, first_faults, validated
from pipeplan.core.formats import column_text as text
from pipeplan.core.formats.instance_checks import doubtful_starts, mismatches
from pipeplan.core.formats.instance_sizes import (
    SizedLink,
    SizedNode,
    SizingTable,
    link_keys,
    node_keys,
    sizing_table,
)
from pipeplan.solver.arrays import Floats
from pipeplan.solver.steiner.instance import Budget, Instance, Quota

_Amount = Annotated[float, Field(ge=0)]
# One fault is enough to name in a row of figures, of which a file has millions.
_Figures = Annotated[list[float], Field(fail_fast=True)]
_FiguresOrNulls = Annotated[list[float | None], Field(fail_fast=True)]
_Periods = Annotated[list[int], Field(fail_fast=True)]
_Weights = Annotated[dict[str, _Amount], LONG]


class _Node(SizedNode):
    revenue: _Figures | None = None
    can_start: bool = True
    required_by: int | None = None


class _Link(SizedLink):
    start: str = Field(alias="from")
    to: str
    cost: _FiguresOrNulls
    spend: _FiguresOrNulls | None = None
    required_by: int | None = None
    one_way: bool = False


class _Budget(Strict):
    periods: _Periods
    limit: _Amount


class _Quota(Strict):
    name: str | None = None
    periods: _Periods
    nodes: _Weights = Field(default_factory=dict)
    links: _Weights = Field(default_factory=dict)
    min: float | None = None
    max: _Amount | None = None
    surcharges: _Weights = Field(default_factory=dict)

    def quota(self, number: int) -> Quota:
        name, periods = self.name or f"quota {number}", _once(self.periods)
        return Quota(name, periods, self.nodes, self.links, self.min, self.max, self.surcharges)


class _File(Strict):
    format: Literal["pipeplan-instance"]
    version: Literal[1, 2]
    periods: int = Field(ge=1, le=limits.MOST_INSTANCE_PERIODS)
    nodes: Annotated[list[_Node], LONG]
    links: Annotated[list[_Link], LONG]
    length_limits: Annotated[list[_Amount | None], LONG] | None = None
    budgets: Annotated[list[_Budget], LONG] = Field(default_factory=list)
    quotas: Annotated[list[_Quota], LONG] = Field(default_factory=list)
    sizing: SizingTable | None = None

    @property
    def size(self) -> InstanceSize:
        return InstanceSize(
            len(self.nodes),
            len(self.links),
            self.periods,
            len(self.budgets),
            len(self.quotas),
            sum(km is not None for km in self.length_limits or ()),
            len(self.sizing.sizes) if self.sizing else 0,
            sum(node.revenue is None for node in self.nodes),
        )

    def faults_of_sizing(self) -> Iterator[tuple[str, str, str]]:
        if self.sizing and self.version == 2:
            yield from self.sizing.faults(self.nodes, self.links, self.periods)
        elif (
            self.sizing
            or self.version == 2
            or any(node.peak or node.height or node.supply_bar for node in self.nodes)
            or any(link.surcharge or link.running for link in self.links)
            or any(quota.surcharges for quota in self.quotas)
        ):
            cause = tr('An instance with sizes needs both "version": 2 and the key "sizing".')
            yield "version", cause, tr("Give both, or version 1 with no keys for sizes.")
        for number, quota in enumerate(self.quotas, start=1):
            if quota.surcharges and quota.min:
                cause = tr("Surcharges count only under a maximum.")
                yield f"quotas {number}, surcharges", cause, tr('Remove them, or "min".')


def read_instance(name: str, content: bytes) -> Instance:
    """Read an instance file, or raise every fault in it."""
    data = parse_json(name, content, partial(_check_outline, name))
    if not isinstance(data, dict) or data.get("format") != "pipeplan-instance":
        cause = tr('This is not an instance: it lacks "format": "pipeplan-instance".')
        raise InputError(Fault(name, "", cause, tr("Give an instance.json or a scenario (.toml).")))
    faults = Faults()
    with faults.gathering():
        file = validated(_File, data, name)
        faults.found += first_faults(Fault(name, *fault) for fault in file.faults_of_sizing())
    faults.found += first_faults(Fault(name, *fault) for fault in mismatches(data))
    faults.raise_any()
    file.size.check(name)

    def by_period(rows: Iterable[Any]) -> Floats:
        return np.array(list(rows), dtype=float).reshape(-1, file.periods)

    index = {node.id: position for position, node in enumerate(file.nodes)}
    cost = by_period(link.cost for link in file.links)
    spend = by_period(link.spend or link.cost for link in file.links)
    ends = [(index[link.start], index[link.to]) for link in file.links]
    lengths, nothing = file.length_limits or [None] * file.periods, [0.0] * file.periods
    instance = Instance(
        node_ids=tuple(index),
        revenue=by_period(node.revenue or nothing for node in file.nodes),
        existing=np.array([node.existing for node in file.nodes], dtype=bool),
        can_start=np.array([node.can_start for node in file.nodes], dtype=bool),
        node_required_by=np.array([node.required_by or 0 for node in file.nodes], dtype=np.int64),
        link_ids=tuple(link.id for link in file.links),
        ends=np.array(ends, dtype=np.int64).reshape(-1, 2),
        length=np.array([link.length for link in file.links], dtype=float),
        cost=cost,
        spend=np.where(np.isnan(cost), np.nan, spend),
        link_required_by=np.array([link.required_by or 0 for link in file.links], dtype=np.int64),
        length_limits=np.array([math.inf if km is None else km for km in lengths], dtype=float),
        budgets=tuple(Budget(_once(each.periods), each.limit) for each in file.budgets),
        quotas=tuple(each.quota(number) for number, each in enumerate(file.quotas, start=1)),
        sizing=file.sizing.sizing(file.nodes, file.links) if file.sizing else None,
        one_way=tuple(link.id for link in file.links if link.one_way),
    )
    faults.found += first_faults(Fault(name, *fault) for fault in doubtful_starts(instance))
    faults.raise_any()
    return instance


def _check_outline(name: str, outline: Outline) -> None:
    """Refuse what is too large by the lengths of its lists, before any of them is built."""
    periods, nodes = outline.number("periods"), outline.entries("nodes")
    InstanceSize(
        nodes,
        outline.entries("links"),
        int(periods) if 1 <= periods <= limits.MOST_INSTANCE_PERIODS else 1,
        outline.entries("budgets"),
        outline.entries("quotas"),
        outline.entries("length_limits") - outline.mentions("length_limits", "null"),
        outline.within("sizing").entries("sizes"),
        nodes - outline.mentions("nodes", "["),  # a revenue is a node's only list
    ).check(name)


def write_instance(instance: Instance) -> str:
    """Return the text of an instance file."""
    if not (np.isfinite(instance.revenue).all() and np.isfinite(instance.length).all()):
        raise ValueError("A revenue or a length is not a finite number.")
    quotas = [
        {k: v for k, v in vars(quota).items() if v is not None and (v or k != "surcharges")}
        for quota in instance.quotas
    ]
    version = 2 if instance.sizing else 1
    first = {"format": "pipeplan-instance", "version": version, "periods": instance.periods}
    last = {
        "length_limits": [km if math.isfinite(km) else None for km in instance.length_limits],
        "budgets": [vars(budget) for budget in instance.budgets],
        "quotas": quotas,
    } | ({"sizing": sizing_table(instance.sizing)} if instance.sizing else {})
    file, ids = io.BytesIO(), text.json_strings(instance.node_ids)
    file.write(f'{json.dumps(first)[:-1]}, "nodes": '.encode())
    file.writelines(text.json_list(len(ids), partial(_nodes, instance, ids)))
    file.write(b', "links": ')
    file.writelines(text.json_list(len(instance.link_ids), partial(_links, instance, ids)))
    file.write(f", {json.dumps(last, allow_nan=False)[1:]}\n".encode())
    return file.getvalue().decode()


def _nodes(instance: Instance, ids: text.Texts, rows: slice) -> text.Texts:
    return text.joined(
        *('{"id": ', ids[rows], ', "revenue": ', text.json_rows(instance.revenue[rows])),
        text.where(instance.existing[rows], ', "existing": true'),
        text.where(~instance.can_start[rows], ', "can_start": false'),
        text.json_key("required_by", instance.node_required_by[rows]),
        *(node_keys(instance.sizing, rows) if instance.sizing else ()),
        "}",
    )


def _links(instance: Instance, node_ids: text.Texts, rows: slice) -> text.Texts:
    start, end = (node_ids.take(each) for each in instance.ends[rows].T)
    return text.joined(
        *('{"id": ', text.json_strings(instance.link_ids[rows]), ', "from": ', start),
        *(', "to": ', end, ', "length": ', text.numbers(instance.length[rows])),
        *(', "cost": ', text.json_rows(instance.cost[rows])),
        *(', "spend": ', text.json_rows(instance.spend[rows])),
        text.json_key("required_by", instance.link_required_by[rows]),
        text.where(~instance.two_way[rows], ', "one_way": true'),
        *(link_keys(instance.sizing, instance.length, rows) if instance.sizing else ()),
        "}",
    )


def _once(periods: list[int]) -> tuple[int, ...]:
    """Keep each period once: they are a subset, and a repeat must not count twice."""
    return tuple(dict.fromkeys(periods))
