"""Validate a parsed file against a model, and put the faults in plain words."""

import difflib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from pipeplan.core.base import limits
from pipeplan.core.base.descriptions import model_at
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import LANGUAGES, language_named, marked, tr
from pipeplan.core.base.words import shortened

Model = TypeVar("Model", bound=BaseModel)

_CURES = {
    "bool_type": marked("Use true or false."),
    "dict_type": marked("Use a table of keys and values."),
    "finite_number": marked("Use a finite number."),
    "float_type": marked("Use a number, with no quotes or units."),
    "int_type": marked("Use a whole number, with no quotes or decimals."),
    "list_type": marked("Use a list in square brackets."),
    "model_type": marked("Use a table of keys and values."),
    "string_type": marked("Use text in quotes."),
    "greater_than": marked("Use a number above {gt:g}."),
    "greater_than_equal": marked("Use {ge:g} or more."),
    "less_than": marked("Use a number below {lt:g}."),
    "less_than_equal": marked("Use {le:g} or less."),
    "string_too_short": marked("Use at least one character."),
    "too_short": marked("Use at least one entry."),
}


def _as_text(values: object) -> object:
    """Take a list of codes, or a single one, with or without quotes."""
    listed = values if isinstance(values, list) else [values]
    return [str(value).lower() if isinstance(value, bool) else str(value) for value in listed]


Codes = Annotated[list[str], BeforeValidator(_as_text)]
Amount = Annotated[float, Field(ge=0, le=1e18)]


class Strict(BaseModel):
    """A part of a file: unknown keys are errors, and nothing is converted in silence."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)


def validated(model: type[Model], data: object, file: str) -> Model:
    """Return the data as a model, or raise every fault in it."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        found = (
            replace(_fault(model, each, file), key=each["loc"], kind=each["type"])
            for each in error.errors(include_url=False)
        )
        raise InputError(*first_faults(found)) from None


def valid_language(text: str, where: str) -> str:
    """Return the code of the language that a text names, or raise that there is none."""
    if code := language_named(text):
        return code
    cause = tr("Pipeplan has no language {name}.", name=_shown(text))
    raise InputError(Fault("", where, cause, _one_of(LANGUAGES)))


def keys_at_fault(model: type[BaseModel], data: Mapping[str, object]) -> set[str]:
    """Return the keys of a table that are unknown, missing or have a wrong value."""
    try:
        model.model_validate(data)
    except ValidationError as error:
        return {str(key) for each in error.errors() for key in each["loc"][:1]}
    return set()


def first_faults(faults: Iterable[Fault]) -> list[Fault]:
    """Take as many problems as are worth listing, and say so if there are more."""
    first = list(islice(faults, limits.MOST_FAULTS + 1))
    if len(first) > limits.MOST_FAULTS:
        cure = tr("Correct those above, and try again.")
        first[-1] = Fault(first[-1].file, "", tr("There are more problems."), cure)
    return first


def fault_at(key: tuple[str | int, ...], cause: str, cure: str, kind: str = "") -> Fault:
    """Return the fault of a value in a file that is yet to be named."""
    return Fault("", place(key), cause, cure, key=key, kind=kind)


def place(path: Sequence[str | int]) -> str:
    """Write a path into a file as "budgets 2, limit", counting from 1."""
    parts = (f" {part + 1}" if isinstance(part, int) else f", {shortened(part)}" for part in path)
    return "".join(parts).removeprefix(", ")


def _fault(model: type[BaseModel], error: ErrorDetails, file: str) -> Fault:
    path, kind = error["loc"], error["type"]
    extra = getattr(
        _fields_at(model, path[:-1]).get(str(path[-1]) if path else ""), "json_schema_extra", None
    )
    hint = f" {tr(extra['hint'])}" if extra and "hint" in extra else ""
    if kind == "missing":
        return Fault(file, place(path), tr("This is missing."), tr("Add it.") + hint)
    if kind == "extra_forbidden":
        known = list(_fields_at(model, path[:-1]))
        close = difflib.get_close_matches(shortened(str(path[-1])).lower(), known, n=1)
        cure = tr('Did you mean "{name}"?', name=close[0]) if close else _one_of(known)
        return Fault(file, place(path), tr("This key is unknown."), cure)
    if path == ("version",) and isinstance(error["input"], int):
        cause = tr("This release cannot read version {version}.", version=_shown(error["input"]))
        return Fault(file, "version", cause, tr("Upgrade Pipeplan."))
    context = error.get("ctx", {})
    if kind == "too_long":
        cause = tr("There are more than the limit of {most:,} entries.", most=context["max_length"])
        return Fault(file, place(path), cause, tr("Remove or merge some."))
    cause = tr("{value} is not allowed.", value=_shown(error["input"]))
    return Fault(file, place(path), cause, _cure(error) + hint)


def _cure(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind in _CURES:
        return tr(_CURES[kind], **context)
    expected = context.get("error")
    if kind == "literal_error":
        expected = context["expected"].replace(" or ", f" {tr('or')} ")
    return tr("Use {expected}.", expected=expected) if expected else f"{error['msg']}."


def _one_of(names: Iterable[str]) -> str:
    return tr("Use one of: {names}.", names=", ".join(names))


def _shown(value: object) -> str:
    return shortened(json.dumps(value, default=str, ensure_ascii=False))


def _fields_at(model: type[BaseModel], path: Sequence[str | int]) -> dict[str, Any]:
    """Return the fields, by their names in the file, of the model found at a path."""
    table = model_at(model, path)
    return (
        {field.alias or name: field for name, field in table.model_fields.items()} if table else {}
    )
