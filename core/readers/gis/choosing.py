"""Choose one of a file's layers."""

import unicodedata
from collections.abc import Collection, Mapping

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples

# For the shapes wanted, the kinds of layer that may serve, best first. "Any" is not declared.
_FITTING = {
    "Point": ({"Point"}, {"Polygon", "Any"}, {"Table"}),
    "Line": ({"Line"}, {"Any"}, {"Table"}),
    "Polygon": ({"Polygon"}, {"Any"}, {"Table"}),
    "": ({"Table"},),
}


def fitting(layers: Mapping[str, Collection[str]], shapes: str) -> list[str]:
    """Return those of some layers, each given with its kinds, that fit the shapes wanted best."""
    for kinds in _FITTING[shapes]:
        if found := [layer for layer, own in layers.items() if kinds.intersection(own)]:
            return found
    return []


def chosen_layer(
    file: str, layers: Mapping[str, Collection[str]], shapes: str, named: str | None
) -> str:
    """Return the layer that is named, or else the only one that fits."""
    if named is not None:
        return named_layer(file, layers, named)
    if len(choice := fitting(layers, shapes) or list(layers)) > 1:
        raise which_layer(file, dict.fromkeys([*choice, *layers]))
    return choice[0]


def named_layer(file: str, layers: Collection[str], name: str) -> str:
    """Return the layer of some name, whatever its case and the way its accents are stored."""
    folded = {each: unicodedata.normalize("NFC", each).casefold() for each in (name, *layers)}
    alike = [name] if name in layers else [each for each in layers if folded[each] == folded[name]]
    if len(alike) != 1:
        raise which_layer(file, layers, tr('There is no layer "{name}".', name=name))
    return alike[0]


def which_layer(file: str, names: Collection[str], cause: str = "") -> InputError:
    """Return the error that asks for a layer."""
    cure = (
        tr("Set `layer` to one of: {names}.", names=examples(names, 20))
        if names
        else tr("Clear `layer`.")
    )
    question = Prompt.among(("layer",), tr("Which layer of {file} is meant?", file=file), names)
    return InputError(
        Fault(file, "", cause or tr("It holds several layers."), cure, question if names else None)
    )


def choice_note(layers: Collection[str], chosen: str) -> str:
    """Say which layer was read, if there was a choice."""
    return (
        tr('Of its {count} layers, "{chosen}" was read.', count=len(layers), chosen=chosen)
        if len(layers) > 1
        else ""
    )
