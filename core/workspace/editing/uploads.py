"""Sort the files of one upload into layers."""

from collections.abc import Mapping

from pipeplan.core.readers.gis.formats import GIS_FORMATS, MAIN_OF

# A GIS keeps indexes and styles beside a layer. They hold none of its data.
EXTRAS = ("fix", "qix", "qmd", "qml", "qpj", "sbn", "sbx", "xml", "gfs", "ind", "gpkg-shm")


def layers_among(contents: Mapping[str, bytes], known: str | None) -> dict[str, dict[str, bytes]]:
    """Return each layer's files by the name of its main one, which may be yet to come.

    The parts of a layer go together whatever their case, also with one that is `known`.
    """
    mains = {
        (stem.casefold(), part): name
        for name in (known or "", *contents)
        for stem, _, suffix in [name.rpartition(".")]
        if suffix.lower() in GIS_FORMATS
        for part in GIS_FORMATS[suffix.lower()].parts
    }
    layers: dict[str, dict[str, bytes]] = {}
    for name, content in contents.items():
        stem, _, suffix = name.rpartition(".")
        if (suffix := suffix.lower()) in MAIN_OF:
            main = mains.get((stem.casefold(), suffix), f"{stem}.{MAIN_OF[suffix]}")
            main = next((other for other in layers if other.casefold() == main.casefold()), main)
            layers.setdefault(main, {})[f"{main.rpartition('.')[0]}.{suffix}"] = content
        elif suffix not in EXTRAS:
            layers.setdefault(name, {})[name] = content
    return layers
