"""STP files: the public prize-collecting Steiner tree benchmarks, with Faria's rules on top."""

import gzip
import io
import math
import zlib
from array import array
from dataclasses import dataclass, field, replace

import numpy as np

from pipeplan.core.base import limits
from pipeplan.core.base.decoding import decode
from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.instance_size import SMALLER, InstanceSize
from pipeplan.core.base.language import marked, ntr, tr
from pipeplan.core.formats.benchmark_numbers import amount, check_stated, lines_of, whole
from pipeplan.solver.options import BudgetMode
from pipeplan.solver.steiner.instance import Budget, Instance

BUDGET_SHARE = 0.7  # the papers do not print it, but it gives every budget that they list

_FORMS = {
    "nodes": "Nodes count",
    "edges": "Edges count",
    "e": "E from to cost [length]",
    "terminals": "Terminals count",
    "tp": "TP node prize",
    "rootp": "RootP node",
}
_ALIKE = bytes.maketrans(b"\rE123456789", b"\ne000000000")  # so that all edges begin the same


@dataclass(frozen=True, eq=False, repr=False)
class Benchmark:
    """An instance whose results are also given in the papers' minimised form."""

    instance: Instance
    all_prizes: float  # what every node would earn from period 1 on

    def objectives(self, profit: float | None, bound: float | None) -> dict[str, float | None]:
        """Return the costs plus the prizes missed, and the least that they can be."""
        figures = {"objective": profit, "objective_bound": bound}
        return {
            key: None if value is None else self.all_prizes - value
            for key, value in figures.items()
        }


def read_stp(
    name: str, content: bytes, periods: int | None = None, budget: BudgetMode | None = None
) -> Benchmark:
    """Read a plain or gzipped file. With periods or a budget, add Faria's limits."""
    count = 1 if periods is None else periods
    if not 1 <= count <= limits.MOST_PERIODS:
        cure = tr("Use 1 to {most}.", most=limits.MOST_PERIODS)
        raise InputError(Fault("", "--periods", tr("{value} is not allowed.", value=count), cure))
    if budget == "halves" and count < 2:
        cause = tr("One period cannot be halved.")
        raise InputError(Fault("", "--budget", cause, tr("Give --periods 2 or more.")))

    file = _parse(name, decode(name, _unpacked(name, content))[0], count)
    nodes, edges = file.counts["nodes"], np.array(file.edges).reshape(-1, 4)
    prizes = np.zeros(nodes)
    prizes[[node - 1 for node in file.prizes]] = list(file.prizes.values())
    existing = np.arange(1, nodes + 1) == file.root
    cost = np.outer(edges[:, 2], np.ones(count))
    instance = Instance(
        node_ids=tuple(map(str, range(1, nodes + 1))),
        revenue=np.outer(prizes * ~existing, np.arange(count, 0, -1)),
        existing=existing,
        can_start=np.ones(nodes, dtype=bool),
        node_required_by=np.zeros(nodes, dtype=np.int64),
        link_ids=tuple(map(str, range(1, len(edges) + 1))),
        ends=edges[:, :2].astype(np.int64) - 1,
        length=edges[:, 3].copy(),
        cost=cost,
        spend=cost,
        link_required_by=np.zeros(len(edges), dtype=np.int64),
        length_limits=np.full(count, np.inf),
    )
    if (periods or budget) and len(edges):
        instance = _with_limits(instance, len(file.prizes), budget or "one")
    return Benchmark(instance, float(instance.revenue[:, 0].sum()))


def _with_limits(instance: Instance, terminals: int, mode: BudgetMode) -> Instance:
    """Allow for half the terminals at a mean edge each, and pay for 70 % of that."""
    count = instance.periods

    def rounded_up(value: float) -> float:
        return float(math.ceil(round(value, 9)))

    length, cost = (
        rounded_up(terminals * each.mean() / (2 * count))
        for each in (instance.length, instance.cost)
    )
    parts = {"one": 1, "halves": 2, "per_period": count}[mode]
    budgets = tuple(
        Budget(tuple(window.tolist()), rounded_up(BUDGET_SHARE * len(window) * cost))
        for window in np.array_split(np.arange(1, count + 1), parts)
    )
    return replace(instance, length_limits=np.full(count, length), budgets=budgets)


def _unpacked(name: str, content: bytes) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.MOST_STP_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            cause = tr("The gzip file is damaged or incomplete.")
            raise InputError(Fault(name, "", cause, tr("Fetch or pack it again."))) from None
    limits.check_file_size(name, len(content), "stp")
    return content


@dataclass
class _File:
    """The lines read so far. A fault in one is a ValueError with its cause."""

    name: str
    periods: int
    counts: dict[str, int] = field(default_factory=dict)
    edges: "array[float]" = field(default_factory=lambda: array("d"))  # four figures for each
    prizes: dict[int, float] = field(default_factory=dict)
    root: int | None = None

    def read(self, number: int, key: str, values: list[str]) -> None:
        match key, values:
            case "e", [one, other, cost, *length] if len(length) <= 1:
                ends = self._node(one), self._node(other)
                self.edges.extend((*ends, amount(cost), amount(length[0]) if length else 1.0))
            case "tp", [node, prize] if self._node(node) not in self.prizes:
                self.prizes[int(node)] = amount(prize)
            case "rootp", [node] if self.root is None:
                self.root = self._node(node)
            case "nodes" | "edges" | "terminals", [count] if key not in self.counts:
                most = limits.MOST_LINKS if key == "edges" else limits.MOST_NODES
                check_stated(count, most, key, self.name, number)
                self.counts[key] = whole(count, 0, most)
                self._check_size()
            case _:
                known = key in _FORMS
                raise ValueError(
                    tr("This line is malformed or a repeat.")
                    if known
                    else tr("This line is unknown.")
                )

    def _check_size(self) -> None:
        if {"nodes", "edges"} <= self.counts.keys():
            nodes, edges = self.counts["nodes"], self.counts["edges"]
            InstanceSize(nodes, edges, self.periods, without_figures=nodes).check(self.name)

    def _node(self, text: str) -> int:
        if "nodes" not in self.counts:
            raise ValueError(tr('No valid "Nodes" line comes before this one.'))
        return whole(text, 1, self.counts["nodes"])


def _check_lines(name: str, text: str) -> None:
    """Count what is there, whatever the file announces."""
    lines = max(text.count("\n"), text.count("\r")) + (not text.endswith(("\n", "\r")))
    what = ntr("line of a file", "lines", lines)  # told apart from the lines on a map
    limits.refuse_above(limits.MOST_STP_LINES, lines, what, name, SMALLER)
    if lines > limits.MOST_LINKS:
        InstanceSize(links=text.encode().translate(_ALIKE, b" \t").count(b"\ne0")).check(name)


def _parse(name: str, text: str, periods: int) -> _File:
    _check_lines(name, text)
    file, faults, section = _File(name, periods), Faults(), ""
    for number, line in enumerate(lines_of(text), start=1):
        if len(faults.found) == limits.MOST_FAULTS:
            break
        key, *values = line.partition("#")[0].lower().split(maxsplit=5) or [""]
        if key in {"section", "end", "eof"}:
            section = " ".join(values) if key == "section" else ""
        elif key and section in {"graph", "terminals"}:
            try:
                file.read(number, key, values)
            except InputError:
                raise
            except ValueError as error:
                cure = tr(
                    "Write it as: {form}.", form=_FORMS.get(key) or "; ".join(_FORMS.values())
                )
                faults.add(name, tr("line {number}", number=number), str(error), cure)
    faults.raise_any()
    _check_counts(name, file)
    return file


def _check_counts(name: str, file: _File) -> None:
    faults, found = Faults(), {"edges": len(file.edges) // 4, "terminals": len(file.prizes)}
    if file.root not in {None, *file.prizes} and file.counts.get("terminals") != len(file.prizes):
        found["terminals"] += 1  # some files count the root
    for key in (marked("nodes"), marked("edges"), marked("terminals")):
        if key not in file.counts:
            cure = tr("Give a whole STP file, with the sections Graph and Terminals.")
            faults.add(
                name, "", tr('There is no "{keyword}" line.', keyword=key.capitalize()), cure
            )
        elif key in found and found[key] != file.counts[key]:
            cause = tr(
                "It announces {stated:,} {what}, but lists {listed:,}.",
                stated=file.counts[key],
                what=tr(key),
                listed=found[key],
            )
            faults.add(name, "", cause, tr("Correct the count, or fetch the file again."))
    faults.raise_any()
