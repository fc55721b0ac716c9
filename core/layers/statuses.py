"""What the values of the pipelines' status column mean."""

from collections.abc import Iterator

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import examples
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import HEADERS, plain
from pipeplan.core.scenario.layers import LineLayer, LineStatus

MOST_ASKED = 8

_NAMES = marked("existing"), marked("candidate"), marked("ignored")
_WORDS: dict[LineStatus, str] = {
    "existing": "existing operating operational in_service in_operation built active "
    "existente em_operacao operacao operando em_servico ativo ativa construido construida "
    "en_operacion operacion operativo operativa en_servicio activo activa "
    "existant existante en_service en_exploitation exploitation operationnel actif construit "
    "bestand bestehend vorhanden in_betrieb betrieb aktiv gebaut",
    "candidate": "candidate proposed planned new option construction under_construction "
    "candidato candidata proposto proposta planejado planejada planeado planeada projetado "
    "projetada previsto prevista em_projeto em_estudo em_construcao construcao novo nova "
    "propuesto propuesta planificado planificada proyectado proyectada en_proyecto en_estudio "
    "en_construccion construccion nuevo nueva "
    "candidat propose proposee prevu prevue planifie planifiee projete projetee projet en_projet "
    "en_construction nouveau nouvelle "
    "kandidat geplant planung in_planung vorgeschlagen im_bau in_bau neu neubau",
    "ignored": "ignored ignore cancelled canceled shelved retired mothballed idle abandoned "
    "decommissioned inactive out_of_service "
    "cancelado cancelada abandonado abandonada desativado desativada inativo inativa ignorado "
    "fora_de_operacao inactivo inactiva retirado retirada desmantelado fuera_de_servicio "
    "annule annulee abandonne abandonnee inactif desaffecte desaffectee hors_service "
    "stillgelegt ausser_betrieb aufgegeben verworfen storniert inaktiv ignoriert",
}
_STATUS_OF = {word: status for status, words in _WORDS.items() for word in words.split()}


def meaning(value: str, spec: LineLayer) -> LineStatus | None:
    """Return what a value of the status column stands for; None if nobody knows."""
    stated = {plain(word): status for word, status in spec.statuses.items() if plain(word)}
    known = _STATUS_OF.get(plain(value)) if value else "candidate"
    return spec.statuses.get(value) or stated.get(plain(value)) or known


def status_of_all(spec: LineLayer) -> LineStatus | None:
    """Return what the scenario says of lines that have no status column, if it says anything."""
    return spec.every_line or spec.statuses.get("")


def statuses(table: Table, column: str, spec: LineLayer) -> pd.Series:
    """Return whether each line is existing, candidate or ignored."""
    if spec.every_line or not column:
        return pd.Series(_of_all(table, spec), table.cells.index)
    counts = table.cells[column].value_counts()
    present = set(map(plain, counts.index))
    if absent := [f'"{value}"' for value in spec.statuses if plain(value) not in present]:
        table.note(
            tr(
                'No line has {names} in "{column}", though a meaning is given.',
                names=examples(absent),
                column=column,
            )
        )
    meanings = {str(value): meaning(str(value), spec) for value in counts.index}
    if unknown := [value for value, status in meanings.items() if status is None]:
        raise InputError(*_questions(table.file, column, unknown))
    if read := [
        tr(
            '{count:,} "{value}" as {status}',
            count=counts[value],
            value=value,
            status=tr(str(status)),
        )
        for value, status in meanings.items()
        if plain(value) != status
    ]:
        table.note(tr("Lines were taken by status: {names}.", names=examples(read, 12)))
    return table.cells[column].map(meanings)


def _of_all(table: Table, spec: LineLayer) -> LineStatus:
    if stated := status_of_all(spec):
        table.note(tr("Every line is taken as {status}, as set.", status=tr(stated)))
    else:
        table.note(
            tr(
                "There is no status column, so every line is a candidate route. If they exist "
                'already, say so (in a scenario file: every_line = "existing").'
            )
        )
    if spec.every_line and spec.status != "" and (spec.status or table.guess(HEADERS["status"])):
        text = tr(
            "The status column has no effect, as `every_line` overrules it. If that is meant, "
            'choose none (in a scenario file: status = "").'
        )
        table.note(text, warning=True)
    elif spec.every_line and spec.statuses:
        table.note(tr("The meanings of statuses have no effect, as `every_line` overrules them."))
    elif idle := [f'"{value}"' for value in spec.statuses if value]:
        text = tr(
            "The meaning given to {names} has no effect, as no column holds a status. Choose the "
            "column (`status`), or set `every_line`.",
            names=examples(idle),
        )
        table.note(text, warning=True)
    return stated or "candidate"


def _questions(file: str, column: str, unknown: list[str]) -> Iterator[Fault]:
    place = tr('column "{column}"', column=column)
    for value in unknown[:MOST_ASKED]:
        cure = tr(
            "Say whether it is existing, candidate or ignored (in a scenario file: statuses = {{ "
            '"{value}" = "existing" }}).',
            value=value,
        )
        choices = tuple((status, tr(status)) for status in _NAMES)
        question = Prompt(
            ("statuses", value), tr('What does "{value}" mean?', value=value), choices
        )
        yield Fault(
            file,
            place,
            tr("It is not clear what {value} means.", value=repr(value)),
            cure,
            question,
        )
    if rest := unknown[MOST_ASKED:]:
        cause = tr("More values are not clear: {names}.", names=examples(map(repr, rest)))
        yield Fault(file, place, cause, tr("If this is not the status column, set `status`."))
