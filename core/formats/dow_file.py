"""DOW files: the public multi-commodity network design benchmarks, of one period or several."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from pipeplan.core.base import limits
from pipeplan.core.base.decoding import decode
from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.language import marked, ntr, tr
from pipeplan.core.base.words import counted
from pipeplan.core.formats.benchmark_numbers import amount, check_stated, lines_of, whole
from pipeplan.solver.arrays import Floats
from pipeplan.solver.flows.generator import extended
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.options import Noise

_COUNTS = marked("nodes"), marked("arcs"), marked("commodities"), marked("periods")
_HEAD = "nodes arcs commodities [periods]"
_MOST_FIELDS = 2 * limits.MOST_INSTANCE_PERIODS  # that are counted in a line
Line = tuple[int, list[str]]  # its number, and its fields


def read_dow(name: str, content: bytes) -> FlowInstance:
    """Read a file. The ids of its nodes, arcs and commodities are their positions, from 1."""
    limits.check_file_size(name, len(content), "dow")
    text = decode(name, content)[0]
    lines = _lines(text)
    head = next(lines)
    if titled := head[1][0][0].isalpha():
        head = next(lines, (1, []))
    nodes, arcs, commodities, *stated = _head(name, *head)
    periods = stated[0] if stated else 1
    limits.check_flow_size(name, nodes, arcs, commodities, periods)
    if (
        listed := sum(map(bool, map(str.strip, lines_of(text)))) - 1 - titled
    ) != arcs + commodities:
        cause = ntr(
            "It announces {arcs} and {commodities:,} commodities, but has {count:,} line for them.",
            "It announces {arcs} and {commodities:,} commodities, "
            "but has {count:,} lines for them.",
            listed,
            arcs=counted(arcs, "arc"),
            commodities=commodities,
        )
        cure = tr("Correct the counts, or fetch the file again.")
        raise InputError(Fault(name, tr("line {number}", number=head[0]), cause, cure))
    faults = Faults()
    each = (
        " "
        + ntr("(one for each of {count:,} period)", "(one for each of {count:,} periods)", periods)
        if stated
        else ""
    )
    # A single-period file ends each arc with two fields that say nothing.
    spare, rest = ({0}, each) if stated else ({0, 2}, " 1 number")
    arc_form = f"from to unit_cost capacity opening_cost{rest}"
    arc = _table(name, lines, nodes, (arcs, 4 + periods), spare, arc_form, faults)
    trip_form = f"origin destination demand{each}"
    trip = _table(name, lines, nodes, (commodities, 2 + periods), {0}, trip_form, faults)
    faults.raise_any()
    return FlowInstance(
        node_ids=_positions(nodes),
        link_ids=_positions(arcs),
        ends=arc[:, :2].astype(np.int64) - 1,
        two_way=np.zeros(arcs, bool),
        existing=np.zeros(arcs, bool),
        capacity=arc[:, 3],
        opening_cost=arc[:, 4:],
        unit_cost=arc[:, 2],
        commodity_ids=_positions(commodities),
        trips=trip[:, :2].astype(np.int64) - 1,
        demand=trip[:, 2:],
        weight=np.ones(periods),
    )


def extended_dow(name: str, content: bytes, periods: int, noise: Noise, seed: int) -> bytes:
    """Return a single-period file with a horizon, by the recipe of Fragkos et al."""
    single = read_dow(name, content)
    if single.periods > 1:
        cause = tr("It has {periods} periods already.", periods=single.periods)
        raise InputError(Fault(name, "", cause, tr("Give a file of one period.")))
    counts = len(single.node_ids), len(single.link_ids), len(single.commodity_ids), periods
    limits.check_flow_size(name, *counts)
    what, cure = tr("bytes with that many periods"), tr("Give fewer periods.")
    least = 2 * (counts[1] + counts[2]) * periods  # a digit and a space for each figure
    limits.refuse_above(limits.MOST_DOW_BYTES, least, what, name, cure)
    made = extended(single, periods, noise, seed)
    arcs = np.column_stack([made.ends + 1, made.unit_cost, made.capacity, made.opening_cost])
    rows = [counts, *arcs.tolist(), *np.column_stack([made.trips + 1, made.demand]).tolist()]
    lines = (" ".join(str(figure).removesuffix(".0") for figure in row) for row in rows)
    written = "".join(f"{line}\n" for line in lines).encode()
    limits.refuse_above(limits.MOST_DOW_BYTES, len(written), what, name, cure)
    return written


def _lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(lines_of(text), start=1):
        if fields := line.split(maxsplit=_MOST_FIELDS):
            yield number, fields


def _head(name: str, number: int, fields: list[str]) -> list[int]:
    most = limits.MOST_NODES, limits.MOST_LINKS, limits.MOST_ROWS, limits.MOST_INSTANCE_PERIODS
    for text, high, what in zip(fields, most, _COUNTS, strict=False):
        check_stated(text, high, what, name, number)
    try:
        if len(fields) in {3, 4}:
            return [whole(text, 1, high) for text, high in zip(fields, most, strict=False)]
        cause = tr("The counts are missing.")
    except ValueError as error:
        cause = str(error)
    raise InputError(
        Fault(
            name, tr("line {number}", number=number), cause, tr("Write it as: {form}.", form=_HEAD)
        )
    )


def _table(
    name: str,
    lines: Iterator[Line],
    nodes: int,
    shape: tuple[int, int],
    spare: set[int],
    form: str,
    faults: Faults,
) -> Floats:
    """Read the next lines, of two nodes and some amounts each."""
    table, width = np.zeros(shape), shape[1]  # it takes memory only as it is filled
    for row, (number, fields) in zip(table, islice(lines, len(table)), strict=True):
        if len(faults.found) == limits.MOST_FAULTS:
            break
        cause = ""
        try:
            if len(fields) - width in spare:
                row[:2] = [whole(text, 1, nodes) for text in fields[:2]]
                row[2:] = [amount(text) for text in fields[2:width]]
            elif len(fields) > _MOST_FIELDS:
                cause = tr("This line has over {most:,} fields.", most=_MOST_FIELDS)
            else:
                cause = tr("This line has {fields}.", fields=counted(len(fields), "field"))
        except ValueError as error:
            cause = str(error)
        if cause:
            faults.add(
                name,
                tr("line {number}", number=number),
                cause,
                tr("Write it as: {form}.", form=form),
            )
    return table


def _positions(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1)))
