"""Sort the files of one upload into layers."""

from collections.abc import Mapping

from pipeplan.core.readers.gis.shapefile import SHAPEFILE_PARTS

# A GIS keeps indexes and styles beside a shapefile. They hold none of the layer's data.
SHAPEFILE_EXTRAS = ("fix", "qix", "qmd", "qml", "qpj", "sbn", "sbx", "xml")


def layers_among(contents: Mapping[str, bytes], known: str | None) -> dict[str, dict[str, bytes]]:
    """Return each layer's files by the name of its main one, which may be yet to come.

    The parts of a shapefile go together whatever their case, also with one that is `known`.
    """
    shapefiles = {
        name[:-4].casefold(): name
        for name in (known or "", *contents)
        if name.lower().endswith(".shp")
    }
    layers: dict[str, dict[str, bytes]] = {}
    for name, content in contents.items():
        stem, _, suffix = name.rpartition(".")
        if (suffix := suffix.lower()) in SHAPEFILE_PARTS[1:]:
            main = shapefiles.setdefault(stem.casefold(), f"{stem}.shp")
            layers.setdefault(main, {})[f"{main[:-4]}.{suffix}"] = content
        elif suffix not in SHAPEFILE_EXTRAS:
            layers.setdefault(name, {})[name] = content
    return layers
