"""The files of a result."""

import io
import zipfile
from collections.abc import Mapping
from html import escape
from pathlib import Path

import pandas as pd

from pipeplan.core.case import Case
from pipeplan.core.files import base_name, read_file
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.formats.result_file import write_result
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.core.layers.loading import SPECS, layer_slots
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.report import wording
from pipeplan.core.report.base_map import MAP_CONFIG
from pipeplan.core.report.findings_table import findings_table
from pipeplan.core.report.growth_map import growth_map
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.tables import TABLES
from pipeplan.core.subject import Subject, instance_of
from pipeplan.solver.steiner.result import Result

PLAN_FILES = (*(f"{name}.csv" for name in TABLES), "map.html")
FINDINGS_FILE = "findings.csv"
# How each of the tables begins.
_OWN_HEADINGS = tuple(
    start.encode("utf-8-sig")
    for start in (
        "id,name,status,year,period,",
        "id,name,kind,from,to,year,",
        "period,year,last year,",
        "years,budget",
        "year,margin",
        "level,topic,count,",
    )
)


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Write a table so that Excel shows its accents and runs none of its text as a formula."""

    def as_text(cell: object) -> object:
        formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{cell}" if formula else cell

    safe = table.rename(columns=as_text)
    for title, column in safe.items():
        if pd.api.types.is_float_dtype(column):
            decimals = 2 if column.abs().max() >= 10_000 else 6
            safe[title] = column.round(decimals) + 0.0  # never minus zero
        elif not pd.api.types.is_numeric_dtype(column):
            safe[title] = column.map(as_text)
    text = safe.to_csv(index=False, lineterminator="\r\n", float_format="%.15g")
    return text.encode("utf-8-sig")


def map_html(outcome: Outcome) -> bytes:
    """Write the growth map as one page that needs no internet."""
    title = escape(outcome.case.scenario.name)
    figures = " &middot; ".join(
        f"{name}: <b>{escape(v)}</b>" for name, v in outcome.headline.items()
    )
    chart = growth_map(outcome, height=600).to_html(
        full_html=False, auto_play=False, config=MAP_CONFIG
    )
    return (
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        '<body style="font-family: sans-serif; margin: 1em 2em">'
        f"<h2>{title}</h2><p>{figures}</p>"
        f"<p>{escape(wording.verdict(outcome.result, outcome.currency))}</p>{chart}</body></html>"
    ).encode()


def result_files(subject: Subject, result: Result) -> dict[str, bytes]:
    """Return every file of a result, by name."""
    instance = instance_of(subject)
    extras: dict[str, object] = {}
    if conflicts := wording.conflicts(subject, result):
        extras["conflicts"] = conflicts
    if isinstance(subject, Benchmark):
        extras |= subject.objectives(result.profit, result.bound)
    files = {
        "result.json": write_result(result, extras).encode(),
        "instance.json": write_instance(instance).encode(),
    }
    if isinstance(subject, Case):
        files[FINDINGS_FILE] = csv_bytes(findings_table(subject.findings))
    if isinstance(subject, Case) and result.plan is not None:
        outcome = Outcome(subject, result)
        files |= {f"{name}.csv": csv_bytes(table(outcome)) for name, table in TABLES.items()}
        files["map.html"] = map_html(outcome)
    return files


def save(files: Mapping[str, bytes], folder: Path) -> None:
    """Write files into a folder, which is made if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        cause = f"It cannot be written ({error.strerror})."
        cure = "Close it in other programs, or choose another folder."
        raise InputError(Problem(str(error.filename or folder), "", cause, cure)) from None


def check_folder(subject: Subject, folder: Path) -> None:
    """Refuse a folder in which a result's table would replace a layer of the same name."""
    if not isinstance(subject, Case):
        return
    layers = layer_slots(subject.scenario.model_dump(include=set(SPECS))).values()
    for name in {base_name(each["file"]).lower() for each in layers} & {*PLAN_FILES, FINDINGS_FILE}:
        path = folder / name
        if path.is_file() and not read_file(path).startswith(_OWN_HEADINGS):
            cause = "The results would replace this file, which has the name of one of the layers."
            raise InputError(Problem(str(path), "", cause, "Choose another folder for them."))


def save_result(subject: Subject, result: Result, folder: Path) -> None:
    """Write a result's files. An earlier plan's tables go, so as not to pass for this one's."""
    check_folder(subject, folder)
    files = result_files(subject, result)
    rerun = isinstance(subject, Case) and (folder / "result.json").exists()
    save(files, folder)
    for name in PLAN_FILES:
        if rerun and name not in files:
            (folder / name).unlink(missing_ok=True)


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Pack files into one archive."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
