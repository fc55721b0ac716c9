"""Read a layer through GDAL, in the confined process: so nothing here imports pandas.

GDAL goes by content, and some content makes it read other files. So it has one driver at a time.
"""

import re
import sys
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.geodesy import holds_crs_naming_files
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.gis.choosing import choice_note, chosen_layer, fitting

EXPORT_AGAIN = marked("Export the layer again.")
UNSAFE_CRS = marked("Its coordinate system (CRS) refers to other files, so it is not used.")
USE_A_CODE = marked('Export it in a CRS that has a code, such as "EPSG:31983".')

_MIDNIGHT = re.compile(r" 00:00(:00(\.0*)?)?(Z|[+-][\d:]+)?$")


@dataclass
class Source:
    """A copy of a file, with its other parts beside it, and what is wanted of it."""

    name: str
    path: Path
    shapes: str
    layer: str | None
    encoding: str | None
    notes: dict[str, bool] = field(default_factory=dict)  # each with whether it is a warning

    def part(self, suffix: str) -> bytes:
        """Return the content of one of its parts; none if that is absent."""
        path = self.path.with_suffix(f".{suffix}")
        return path.read_bytes() if path.exists() else b""

    def refusal(self, cause: str, cure: str = "", rows: Sequence[int] = ()) -> InputError:
        """Return an error for the file, or for some of its features."""
        place = tr("feature {numbers}", numbers=examples(row + 1 for row in rows)) if rows else ""
        return InputError(Fault(self.name, place, cause, cure or tr(EXPORT_AGAIN)))


@dataclass
class Features:
    """A layer in plain values, which are quick to send."""

    columns: dict[str, Sequence[Any]]
    shapes: list[bytes | None] | None  # as WKB; None for a plain table
    crs: str | None  # a code or WKT
    notes: dict[str, bool]
    numbers: Sequence[int] = ()  # of the features in the file
    decimals: Collection[str] = ()  # columns of text that are declared to be numbers


def use_driver(driver: str, **settings: str) -> Any:  # noqa: ANN401  # pyogrio ships no types
    """Return pyogrio, with no other driver than one, and with some of GDAL's settings."""
    pyogrio, drivers = _pyogrio()
    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join(drivers - {driver}), **settings})
    pyogrio._ogr._register_drivers()  # noqa: SLF001  # else GDAL_SKIP counts only at the import
    if set(pyogrio.list_drivers()) != {driver}:
        raise ImportError(f"GDAL cannot be held to its {driver} driver.")
    return pyogrio


@cache
def _pyogrio() -> tuple[Any, set[str]]:
    hidden: Any = dict.fromkeys({"geopandas", "pandas", "pyarrow"} - sys.modules.keys())
    sys.modules.update(hidden)  # pyogrio would spend a second on loading them
    import pyogrio  # noqa: PLC0415

    for module in hidden:
        del sys.modules[module]
    return pyogrio, set(pyogrio.list_drivers())


def choose_layer(source: Source, gdal: Any, only: Mapping[str, bool] | None = None) -> str:  # noqa: ANN401
    """Return the layer that is named, or else the only one that fits and is not empty.

    `only` lists the layers that count, each with whether it can be read.
    """
    kinds = {
        title: set(re.findall("Point|Line|Polygon|Table", declared or "Table")) or {"Any"}
        for title, declared in gdal.list_layers(source.path)
    }
    if only is not None:
        kinds = {t: kinds.get(t, set()) for t, plain in only.items() if t in kinds or not plain}
    kinds.pop("layer_styles", None)  # QGIS keeps its colours there
    limits.refuse_above(limits.MOST_LAYERS, len(kinds), tr("layers"), source.name)
    if not kinds:
        raise source.refusal(tr("It holds no layer of features, and no table."))
    if source.layer is None and len(rivals := fitting(kinds, source.shapes)) > 1:
        empty = [title for title in rivals if gdal.read_info(source.path, title)["features"] == 0]
        kinds |= {title: set() for title in empty if len(empty) < len(rivals)}
    chosen = chosen_layer(source.name, kinds, source.shapes, source.layer)
    source.notes[choice_note(kinds, chosen)] = False
    return chosen


def read_layer(source: Source, gdal: Any, layer: str | int = 0, **options: Any) -> Features:  # noqa: ANN401
    """Read a layer, if it is within the limits. Curves become short straight steps."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        about = gdal.read_info(
            source.path, layer, options.get("encoding"), force_feature_count=True
        )
        limits.check_table_size(source.name, about["features"], len(about["fields"]))
        options |= {"force_2d": True, "return_fids": True, "datetime_as_string": True}
        meta, numbers, shapes, values = gdal.raw.read(source.path, layer, **options)
    columns = {about["fid_column"]: numbers.tolist()} if about["fid_column"] else {}
    for title, kind, column in zip(meta["fields"], meta["ogr_types"], values, strict=True):
        exact = column.astype(str).astype(float) if column.dtype == "float32" else column
        columns[title] = list(map(iso_date, exact)) if "Date" in kind else exact.tolist()
        if "64" in kind and column.dtype == float and (abs(column) >= 2**53).any():  # beside blanks
            source.notes[
                tr('Numbers of over 15 digits in "{column}" were rounded.', column=title)
            ] = True
    if said := {str(each.message): None for each in caught if each.category is RuntimeWarning}:
        first = " ".join(list(said)[:3]).replace(str(source.path.parent), "")
        text = tr(
            "Reading it gave {warnings}: {first}",
            warnings=counted(len(said), "warning"),
            first=first,
        )
        source.notes[text] = True
    shapes = None if shapes is None else within_limit(source, shapes.tolist())
    return Features(columns, shapes, meta["crs"], source.notes, numbers)


def within_limit(source: Source, shapes: list[bytes | None]) -> list[bytes | None]:
    """Count vertices before any shape is built: each takes 16 bytes of flat WKB."""
    vertices = sum(len(shape) // 16 for shape in shapes if shape)
    limits.refuse_above(limits.MOST_VERTICES, vertices, tr("vertices"), source.name)
    return shapes


def iso_date(value: object) -> str:
    """Write a date as 2030-12-31, with a time only where it has one."""
    written = re.sub(r"^(\d{4})[-/](\d\d)[-/](\d\d)[T ]?", r"\1-\2-\3 ", str(value or ""))
    return _MIDNIGHT.sub("", written).strip().removesuffix("Z")


def read_with(driver: str, source: Source) -> Features:
    """Read a binary format in which only a CRS can name a file, which GDAL would open."""
    parts = list(source.path.glob("*")) or [source.path]  # a geodatabase is a folder
    if any(holds_crs_naming_files(part.read_bytes()) for part in parts):
        raise source.refusal(tr(UNSAFE_CRS), tr(USE_A_CODE))
    gdal = use_driver(driver)
    return read_layer(source, gdal, choose_layer(source, gdal))
