"""The files of a transport result."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from pipeplan.core.files import read_file
from pipeplan.core.flows import wording
from pipeplan.core.flows.case import FlowCase, Transport
from pipeplan.core.flows.maps import flow_map
from pipeplan.core.flows.outcome import FlowOutcome
from pipeplan.core.flows.tables import TABLES, shortfalls_table
from pipeplan.core.formats.flow_result import (
    FLOW_COLUMNS,
    FLOWS_FILE,
    flow_rows,
    write_flow_result,
)
from pipeplan.core.formats.scenario_file import draft_of
from pipeplan.core.layers.loading import layer_files
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.report.exports import FINDINGS_FILE, csv_bytes, map_page, save
from pipeplan.core.report.findings_table import findings_table
from pipeplan.solver.result import Result

SHORTFALLS_FILE = "shortfalls.csv"


def map_html(outcome: FlowOutcome) -> bytes:
    """Write the flow map as one page that needs no internet."""
    verdict = wording.verdict(outcome.result, outcome.currency)
    return map_page(outcome.case.scenario.name, outcome.headline, verdict, flow_map(outcome))


def result_files(problem: Transport, result: Result) -> dict[str, bytes]:
    """Return every file of a result, by name."""
    files = {"result.json": write_flow_result(result).encode()}
    if isinstance(problem, FlowCase):
        files[FINDINGS_FILE] = csv_bytes(findings_table(problem.findings))
        if result.plan is not None:
            outcome = FlowOutcome(problem, result)
            files |= {name: csv_bytes(table(outcome)) for name, table in TABLES.items()}
            files["map.html"] = map_html(outcome)
        elif result.shortfalls:
            files[SHORTFALLS_FILE] = csv_bytes(shortfalls_table(problem, result))
    elif result.plan is not None:
        files[FLOWS_FILE] = _plain_csv(FLOW_COLUMNS, flow_rows(problem, result.plan))
    elif result.shortfalls:
        rows = (
            (each.period, each.commodity, each.amount, "capacity" if each.has_route else "route")
            for each in result.shortfalls
        )
        files[SHORTFALLS_FILE] = _plain_csv(("period", "commodity", "amount", "lacks"), rows)
    return files


def check_folder(problem: Transport, folder: Path) -> None:
    """Refuse a folder in which a result would replace one of the scenario's own tables."""
    if not isinstance(problem, FlowCase):
        return
    tables = layer_files(draft_of(problem.scenario), problem.files).values()
    for path in (folder / name for name in (FINDINGS_FILE, *_of_one_result(problem))):
        if path.is_file() and read_file(path) in tables:
            cause = "The results would replace this file, which is one of the scenario's tables."
            raise InputError(Problem(str(path), "", cause, "Choose another folder for them."))


def save_result(problem: Transport, result: Result, folder: Path) -> None:
    """Write a result's files. An earlier result's go, so as not to pass for this one's."""
    check_folder(problem, folder)
    files, rerun = result_files(problem, result), (folder / "result.json").exists()
    save(files, folder)
    for name in _of_one_result(problem):
        if rerun and name not in files:
            (folder / name).unlink(missing_ok=True)


def _of_one_result(problem: Transport) -> list[str]:
    of_a_plan = [*TABLES, "map.html"] if isinstance(problem, FlowCase) else [FLOWS_FILE]
    return [*of_a_plan, SHORTFALLS_FILE]


def _plain_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Write numbers for programs: at full precision, and with no byte order mark."""
    return "".join(",".join(map(str, row)) + "\n" for row in (header, *rows)).encode()
