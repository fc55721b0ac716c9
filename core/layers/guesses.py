"""The columns that a key's headers fit, also when they are cut short, and those that nearly fit."""

import re
from collections.abc import Sequence

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.layers.cell_kinds import NUMBERS, holds_text, might_suit
from pipeplan.core.readers.cut_names import beginning, is_cut, namesakes, stem_of
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import (
    FURTHER_HEADERS,
    HEADERS,
    is_no_amount,
    may_begin,
    plain,
    without_unit,
)
from pipeplan.core.scenario.layers import TableFile
from pipeplan.core.scenario.near_headers import faintly_resembles, resembles


def fitting(
    table: Table, spec: TableFile, key: str, patterns: Sequence[str], *, unitless: bool = False
) -> list[str]:
    """Return the columns that fit the first pattern that any fits, and can hold what it needs."""
    form = without_unit if unitless else plain
    titles = {
        name: form(name) for name in table.cells.columns if not _is_another(table, spec, key, name)
    }
    cut = [name for name in titles if _is_cut_for(table, spec, key, name)]
    for pattern in patterns:
        found = [name for name, title in titles.items() if re.fullmatch(pattern, title)]
        found = found or [name for name in cut if may_begin(pattern, beginning(name))]
        words = [name for name in found if key in NUMBERS and holds_text(table, name)]
        # Under the key's own name, words are a mistake, which is refused by its row.
        if key == "demand" or [plain(name) for name in found] != [key]:
            found = [name for name in found if name not in words]
            if words and key not in {"lon", "lat"}:
                text = tr(
                    "Not taken for `{key}`, as the cells are not numbers: {columns}.",
                    key=key,
                    columns=quoted(words),
                )
                table.note(text, warning=key in map(plain, words))
        if found:
            return found
    return []


def note_doubts(table: Table, spec: TableFile, key: str, column: str) -> None:
    """Point out what else may have been meant, where `column` was guessed, or "" was."""
    if others := namesakes(column, table.cells.columns, table.name_length):
        table.note(
            tr(
                '"{column}" was taken for `{key}`, but {columns} had a name that began the same '
                "way before both were cut short. Choose the right one (in a scenario file: {key}).",
                column=column,
                key=key,
                columns=quoted(others),
            ),
            warning=True,
        )
    elif column and _ends_at_a_gap(spec, key, column):
        text = tr(
            '"{column}" was taken for `{key}`, but its name may be cut short from another. Confirm '
            "or change it (in a scenario file: {key}).",
            column=column,
            key=key,
        )
        table.note(text, warning=True)
    if column and (key != "demand" or without_unit(column) == key):
        return
    if key == "demand":
        _note_descriptions(table, spec)
    near = [name for name in near_columns(table, spec, key) if name not in {column, *others}]
    if column and near:
        text = tr(
            '"{column}" was taken for `{key}`. If it is in {columns}, choose that (in a scenario '
            "file: {key}).",
            column=column,
            key=key,
            columns=quoted(near),
        )
        table.note(text, warning=True)
    elif near:
        note_not_taken(table, key, near, warning=key not in {"id", "name", "wkt"})
    elif faint := [name for name in _free(table, spec, key) if faintly_resembles(name, key)]:
        faint = [name for name in faint if might_suit(table, spec, key, name)]
        note_not_taken(table, key, [] if column else faint, warning=False)


def near_columns(table: Table, spec: TableFile, key: str) -> list[str]:
    """Return the columns whose headers nearly fit a key, and whose cells could too."""

    def is_near(name: str) -> bool:
        left = stem_of(name, table.name_length) or name * is_cut(name, table.name_length)
        return resembles(name, key) or bool(left and key in _keys_begun(spec, left))

    return [
        name
        for name in _free(table, spec, key)
        if is_near(name) and not (key == "demand" and _is_no_amount(table, name))
        if might_suit(table, spec, key, name)
    ]


def note_not_taken(table: Table, key: str, columns: list[str], *, warning: bool) -> None:
    """Say that a key has no column, although some might be meant for it."""
    if columns:
        text = tr(
            "No column was taken for `{key}`. If it is in {columns}, choose that (in a scenario "
            'file: {key} = "{column}").',
            key=key,
            columns=quoted(columns),
            column=columns[0],
        )
        table.note(text, warning=warning)


def quoted(columns: Sequence[str]) -> str:
    """List some columns for a message."""
    return examples(f'"{name}"' for name in columns)


def _note_descriptions(table: Table, spec: TableFile) -> None:
    if names := [
        name
        for name in _free(table, spec, "demand")
        if resembles(name, "demand") and _is_no_amount(table, name) and not _keys_begun(spec, name)
    ]:
        table.note(
            tr(
                "Not taken for `demand`, as the header names no amount: {columns}.",
                columns=quoted(names),
            )
        )


def _patterns(spec: TableFile) -> dict[str, str]:
    """Return all the headers of each key that a layer has."""
    usual = {key: [*own, *FURTHER_HEADERS.get(key, [])] for key, own in HEADERS.items()}
    keys = type(spec).model_fields
    return {key: "|".join(own) for key, own in {**usual, **spec.own_headers}.items() if key in keys}


def _keys_begun(spec: TableFile, name: str) -> set[str]:
    return {key for key, own in _patterns(spec).items() if may_begin(own, beginning(name))}


def _free(table: Table, spec: TableFile, key: str) -> list[str]:
    """Return the columns that no other key names, or has among its headers."""
    stated = [value for _, value in spec if isinstance(value, str)]
    named = {plain(name) for name in (*stated, *spec.where, *spec.contains)}
    # Any header that begins with "demand" is among that key's, so it proves nothing.
    theirs = [own for other, own in _patterns(spec).items() if other not in {key, "demand"}]
    titles = {name: plain(name) for name in table.cells.columns}
    return [
        name
        for name, title in titles.items()
        if title not in named and not any(re.fullmatch(own, title) for own in theirs)
    ]


def _is_no_amount(table: Table, name: str) -> bool:
    """Tell whether a column only describes the demand. A numbered one goes by its namesake."""
    length = table.name_length
    firsts = stem_of(name, length) and [
        t for t in table.cells.columns if namesakes(t, [name], length)
    ]
    return any(is_no_amount(title, cut=is_cut(title, length)) for title in (name, *firsts))


def _is_another(table: Table, spec: TableFile, key: str, name: str) -> bool:
    """Tell whether a header fits a key only by chance, as demand_gro fits the demand."""
    if key == "demand" and _is_no_amount(table, name):
        return True
    if not is_cut(name, table.name_length) or not (keys := _keys_begun(spec, name)) - {key}:
        return False
    return key not in keys or beginning(name).endswith("_")


def _is_cut_for(table: Table, spec: TableFile, key: str, name: str) -> bool:
    """Tell whether a name may be cut short, and from no other key's header."""
    if not is_cut(name, table.name_length) or _keys_begun(spec, name) - {key}:
        return False
    return bool(table.name_length) or not _ends_at_a_gap(spec, key, name)


def _ends_at_a_gap(spec: TableFile, key: str, name: str) -> bool:
    """Tell whether only the first word of a header is left, as of connection_cost."""
    word, pattern = plain(name), _patterns(spec).get(key, "")
    whole = re.fullmatch(pattern, word) or re.fullmatch(pattern, without_unit(name))
    return not whole and "_" not in word and may_begin(pattern, f"{word}_")
