"""A field is described once, in its model. Forms, messages and tables all read it there."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, Field

from pipeplan.core.base.language import filled, marked, tr

FRACTION = marked("Write 5 % as 0.05.")
_STEP = 1e-4  # by which a form keeps within a limit that is not itself allowed


class Description(NamedTuple):
    """The texts may hold words in braces, such as {noun}, and the unit "$" for the currency."""

    label: str
    unit: str = ""
    help: str = ""
    empty: str = ""  # what it means to leave it out, if it has no default
    group: str = ""  # in the table of assumptions
    hint: str = ""  # for a wrong value in a file
    kind: str = ""  # its type in JSON Schema
    default: Any = None
    low: float = 0
    high: float = math.inf

    @property
    def is_percentage(self) -> bool:
        """Whether people see a percentage, where the file has a fraction."""
        return self.unit[:1] == "%"

    def worded(self, **words: str) -> "Description":
        """Translate it, and fill the words in. Those not given are as for towns and years."""
        words = _USUAL_WORDS | {"demand": tr("units"), "peak": tr("units")} | words
        unit = filled(tr(self.unit).replace("$", "{currency}"), words).strip()
        label, hint = (filled(tr(text), words) for text in (self.label, self.help))
        return self._replace(label=label, unit=unit, help=hint, empty=tr(self.empty))


_USUAL_WORDS = {
    "noun": "town",
    "step": "year",
    "currency": "",
    "station": "",
    "works": "",
}


def described(default: Any, label: str, unit: str = "", **more: Any) -> Any:  # noqa: ANN401
    """Return a field. `more` has the other texts of a `Description`, and pydantic's limits."""
    texts: dict[str, Any] = {
        key: more.pop(key) for key in ("help", "empty", "group", "hint") if key in more
    }
    if unit[:1] == "%" and more.get("le", 1) <= 1:
        texts["hint"] = FRACTION
    return Field(default, json_schema_extra={"label": label, "unit": unit, **texts}, **more)


@cache
def descriptions(model: type[BaseModel]) -> dict[str, Description]:
    """Return that of each of a model's fields. One that is not described is labelled by its key."""
    found = {}
    for key, whole in model.model_json_schema()["properties"].items():
        schema = whole | whole.get("anyOf", [{}])[0]
        found[key] = Description(
            **{"label": key.replace("_", " ").capitalize()}
            | {name: schema[name] for name in Description._fields if name in schema},
            kind=schema.get("type", ""),
            low=schema.get("minimum", schema.get("exclusiveMinimum", -_STEP) + _STEP),
            high=schema.get("maximum", schema.get("exclusiveMaximum", math.inf) - _STEP),
        )
    return found


def model_at(model: type[BaseModel], path: Sequence[str | int]) -> type[BaseModel] | None:
    """Return the model of the table at a path, if there is one."""
    names = [part for part in path if isinstance(part, str)]
    if not names:
        return model
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    annotation = fields[names[0]].annotation if names[0] in fields else None
    for inner in (annotation, *get_args(annotation)):
        if isinstance(inner, type) and issubclass(inner, BaseModel):
            return model_at(inner, names[1:])
    return None


def description_at(model: type[BaseModel], path: Sequence[str | int]) -> Description:
    """Return that of the field at a path, or of the list in which the path ends."""
    *tables, key = (part for part in path if isinstance(part, str))
    table = model_at(model, tables)
    return (descriptions(table) if table else {}).get(key) or Description(
        key.replace("_", " ").capitalize()
    )
