"""A transport result: result.json has the openings, and flows.csv beside it the routing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from pipeplan.core.base.decoding import decode
from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.files import MissingFileError, read_file
from pipeplan.core.base.language import tr
from pipeplan.core.formats.result_file import ResultFile, false_claims, write_result
from pipeplan.core.readers.tables.csv_reader import read_csv
from pipeplan.solver.flows.checker import check
from pipeplan.solver.flows.instance import Design, Flow, FlowInstance
from pipeplan.solver.result import Plan, Result, Verdict

FLOWS_FILE = "flows.csv"
FLOW_COLUMNS = ("period", "commodity", "arc", "amount")


class _File(ResultFile):
    objective: float | None = None
    objective_bound: float | None = None


def write_flow_result(result: Result, extras: Mapping[str, object] | None = None) -> str:
    """Return the text of result.json, with any further keys."""
    costs = {"objective": _negated(result.profit), "objective_bound": _negated(result.bound)}
    return write_result(result, {**costs, **(extras or {})})


def flow_rows(instance: FlowInstance, plan: Plan | None) -> list[tuple[int, int, int, float]]:
    """Return a design's routing in the `FLOW_COLUMNS`, with positions counted from 1."""
    commodities, links = (
        {name: at for at, name in enumerate(names, start=1)}
        for names in (instance.commodity_ids, instance.link_ids)
    )
    flows = plan.flows if isinstance(plan, Design) else ()
    return sorted((t, commodities[k], links[link], amount) for t, k, link, amount in flows)


def check_flow_result(instance: FlowInstance, path: Path) -> Verdict:
    """Check the design in a result file and its flows.csv, and what the file claims for it."""
    file = _File.read(path.name, read_file(path))
    if file.no_plan:
        return file.no_plan
    flows = tuple(_flows(instance, path.with_name(FLOWS_FILE)))
    verdict = check(instance, Design({}, file.links, flows))
    if verdict.profit is None:
        return verdict
    stated = {"profit": _negated(file.objective), "bound": _negated(file.objective_bound)}
    claims = false_claims(file.model_copy(update=stated), verdict.profit, of_cost=True)
    return Verdict(verdict.profit, (*verdict.violations, *claims))


def _flows(instance: FlowInstance, path: Path) -> Iterator[Flow]:
    try:
        table = read_csv(path.name, decode(path.name, read_file(path))[0])
    except MissingFileError:
        cause, cure = tr("There is no such file."), tr("Keep the routing beside the result.")
        raise InputError(Fault(str(path), "", cause, cure)) from None
    table = replace(table, cells=table.cells.rename(columns=str.lower))
    if not set(FLOW_COLUMNS) <= set(table.cells):
        cure = tr("It needs these: {columns}.", columns=", ".join(FLOW_COLUMNS))
        raise InputError(Fault(path.name, "", tr("A column is missing."), cure))
    counts = instance.periods, len(instance.commodity_ids), len(instance.link_ids)
    faults, columns = Faults(), []
    for name, count in zip(FLOW_COLUMNS, counts, strict=False):
        with faults.gathering():
            numbers = table.numbers(name, 1, count, needed=True)
            table.refuse(
                name, (numbers % 1 > 0, tr("{} is not a whole number."), tr("Count from 1."))
            )
            columns.append(numbers.astype(int).tolist())
    with faults.gathering():
        mark = "," if table.cells["amount"].str.contains(",").any() else "."  # no thousands
        amounts = replace(table, decimal=mark).numbers("amount", needed=True)
    faults.raise_any()
    for t, k, link, amount in zip(*columns, amounts.tolist(), strict=True):
        yield t, instance.commodity_ids[k - 1], instance.link_ids[link - 1], amount


def _negated(value: float | None) -> float | None:
    return None if value is None else 0.0 - value
