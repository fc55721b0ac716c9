"""The files of a transport result."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import read_file
from pipeplan.core.base.language import tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.formats.flow_result import FLOW_COLUMNS, FLOWS_FILE, flow_rows, write_flow_result
from pipeplan.core.layers.loading import layer_files
from pipeplan.core.plan.findings_table import findings_table
from pipeplan.core.report.exports import FINDINGS_FILE, csv_writer, map_page
from pipeplan.core.report.handover import ORIGIN_FILE, PLAIN, Handover
from pipeplan.core.scenario.scenario_file import draft_of
from pipeplan.core.transport import wording
from pipeplan.core.transport.case import FlowCase, Transport
from pipeplan.core.transport.maps import flow_map
from pipeplan.core.transport.outcome import FlowOutcome
from pipeplan.core.transport.tables import TABLES, shortfalls_table
from pipeplan.solver.result import Result

SHORTFALLS_FILE = "shortfalls.csv"


def map_html(outcome: FlowOutcome, handover: Handover = PLAIN) -> bytes:
    """Write the flow map as one page that needs no internet."""
    verdict = wording.verdict(outcome.result, outcome.currency)
    return map_page(handover.origin(outcome.case), outcome.headline, verdict, flow_map(outcome))


def result_writers(loaded: Transport, result: Result, handover: Handover = PLAIN) -> Writers:
    """Return what writes each file of a result, by name."""
    extras: dict[str, object] = {}
    writers: dict[str, Callable[[], bytes]] = {
        "result.json": lambda: write_flow_result(result, extras).encode()
    }
    if isinstance(loaded, FlowCase):
        extras["made_from"] = handover.origin(loaded)._asdict()
        writers[ORIGIN_FILE] = partial(handover.origin_file, loaded)
        tables = {FINDINGS_FILE: partial(findings_table, loaded.findings)}
        if result.plan is not None:
            outcome = FlowOutcome(loaded, result)
            tables |= {name: partial(table, outcome) for name, table in TABLES.items()}
            writers["map.html"] = partial(map_html, outcome, handover)
        elif result.shortfalls:
            tables[SHORTFALLS_FILE] = partial(shortfalls_table, loaded, result)
        writers |= {name: csv_writer(table, handover) for name, table in tables.items()}
    elif result.plan is not None:
        writers[FLOWS_FILE] = partial(_plain_csv, FLOW_COLUMNS, flow_rows(loaded, result.plan))
    elif result.shortfalls:
        rows = [
            (each.period, each.commodity, each.amount, "capacity" if each.has_route else "route")
            for each in result.shortfalls
        ]
        header = "period", "commodity", "amount", "lacks"
        writers[SHORTFALLS_FILE] = partial(_plain_csv, header, rows)
    return writers


def names_in(loaded: Transport, folder: Path) -> dict[str, str]:
    """Return every file that a result can have, with its name in a folder.

    A folder in which one would replace a table of the scenario's own is refused.
    """
    names = ["result.json", FLOWS_FILE, SHORTFALLS_FILE]
    if isinstance(loaded, FlowCase):
        names += [ORIGIN_FILE, FINDINGS_FILE, *TABLES, "map.html"]
        tables = layer_files(draft_of(loaded.scenario), loaded.files).values()
        for path in (folder / name for name in names if name.endswith(".csv")):
            if path.is_file() and read_file(path) in tables:
                cause = tr(
                    "The results would replace this file, which is one of the scenario's tables."
                )
                raise InputError(Fault(str(path), "", cause, tr("Choose another folder for them.")))
    return {name: name for name in names}


def _plain_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Write numbers for programs: at full precision, and with no byte order mark."""
    return "".join(",".join(map(str, row)) + "\n" for row in (header, *rows)).encode()
