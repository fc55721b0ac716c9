"""What the cells of a raster do to the cost of pipe: as factors, as classes or by their slope."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.files import base_name, suffix_of
from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, examples, percent
from pipeplan.core.layers.areas import effect_of
from pipeplan.core.layers.ground_names import CLASS, FACTOR_BANDS, SLOPE_BANDS
from pipeplan.core.layers.raster import Placement, Raster
from pipeplan.core.layers.raster_window import read_window
from pipeplan.core.readers.gis.geotiff import RASTER_FORMATS
from pipeplan.core.scenario.layers import Terrain
from pipeplan.solver.arrays import Floats

MOST_CLASSES = 250
MOST_FACTOR = 1e6
HEIGHTS_M = (-500, 9000)  # below lies the sea's floor
KINDS = (
    ("height", marked("Heights in metres")),
    ("classes", marked("Classes, such as of land cover")),
    ("factor", marked("Factors on the cost of pipe")),
)
_OWN_KEYS = {
    "factor": set(),
    "classes": {"class_factors", "class_names", "barred_classes"},
    "height": {"slope_factor"},
}
_NO_DATA = marked("If it stands for no data, set `no_data` to it.")

Cells = NDArray[np.float32]


def is_raster(spec: Terrain) -> bool:
    """Tell whether a layer is to be read as a raster."""
    return spec.raster is not None or suffix_of(spec.file) in RASTER_FORMATS


def read_raster(spec: Terrain, content: bytes, span: Floats, findings: list[Finding]) -> Raster:
    """Read the cells that some points span, and add to the findings."""
    name = base_name(spec.file)
    if spec.raster is None:
        cure = tr('Set `raster` to "factor", "classes" or "height".')
        choices = tuple((kind, tr(label)) for kind, label in KINDS)
        question = Prompt(("raster",), tr("What do its cells hold?"), choices)
        raise InputError(Fault(name, "", tr("It is not said what the cells hold."), cure, question))
    effect_of(name, spec)
    values, placement, bands = read_window(name, content, spec, span)
    cells = _Reading(name, spec, values, placement, findings)
    if np.isnan(values).all():
        cure = tr("Check its coordinate system (`crs`), or give the raster of this region.")
        raise InputError(Fault(name, "", tr("No cell near the towns has any data."), cure))
    if bands > 1:
        cells.note(tr("Of its {bands} bands, the first was read.", bands=bands), warning=True)
    used = {"file", "crs", "raster", "no_data", *_OWN_KEYS[spec.raster]}
    for key in sorted(spec.model_dump(exclude_defaults=True).keys() - used):
        cells.note(
            tr('`{key}` has no effect where `raster` is "{kind}".', key=key, kind=spec.raster),
            warning=True,
        )
    kinds = {"factor": cells.factors, "classes": cells.classes, "height": cells.heights}
    raster = kinds[spec.raster]()
    rows, columns = values.shape
    cells.note(
        tr(
            "{columns:,} by {rows:,} cells of about {cell_m:,.3g} m were read.",
            columns=columns,
            rows=rows,
            cell_m=raster.cell_m,
        )
    )
    if empty := int(np.isnan(raster.factors).sum()):
        share = percent(empty / values.size)
        cells.note(
            tr(
                "With no data, and so no effect on cost: {cells} ({share}).",
                cells=counted(empty, "cell"),
                share=share,
            )
        )
    return raster


@dataclass(frozen=True)
class _Reading:
    name: str
    spec: Terrain
    values: Cells
    placement: Placement
    findings: list[Finding]

    def note(self, text: str, *, warning: bool = False) -> None:
        self.findings.append(Finding(f"{self.name}: {text}", warning, self.name, is_of_a_file=True))

    def factors(self) -> Raster:
        values = self.values
        cause = marked("{value:.7g} is not a factor from 0 to a million.")
        self._refuse((values < 0) | (values > MOST_FACTOR), cause)
        if zeros := int((values == 0).sum()):
            text = tr(
                "Pipe costs nothing in {cells}, whose factor is 0.", cells=counted(zeros, "cell")
            )
            self.note(f"{text} {tr(_NO_DATA)}", warning=True)
        return Raster(self.name, self.placement, values, *_banded(values, FACTOR_BANDS))

    def classes(self) -> Raster:
        self._refuse(self.values % 1 > 0, marked("{value:.7g} is not the whole number of a class."))
        kinds, found = pd.factorize(self.values.ravel(), sort=True)
        if len(found) > MOST_CLASSES:
            cause = tr(
                "It has {count:,} different values, and at most {most_classes} classes.",
                count=len(found),
                most_classes=MOST_CLASSES,
            )
            raise InputError(Fault(self.name, "", cause, tr("For heights, change `raster`.")))
        spec, codes = self.spec, [f"{value:.0f}" for value in found]
        stated = dict(spec.class_factors) | dict.fromkeys(spec.barred_classes, np.inf)
        if unpriced := [code for code in codes if code not in stated]:
            text = tr(
                "With no factor, and so at the usual cost: class {names}. Set `class_factors` or "
                "`barred_classes`.",
                names=examples(unpriced, 20),
            )
            self.note(text, warning=True)
        if absent := [code for code in {**stated, **spec.class_names} if code not in codes]:
            self.note(tr("No cell near the towns is of class {names}.", names=examples(absent, 20)))
        factors = np.array([*(stated.get(code, 1) for code in codes), np.nan], np.float32)
        labels = tuple(spec.class_names.get(code, CLASS.format(code=code)) for code in codes)
        cells = kinds.reshape(self.values.shape)
        priced = factors[cells], cells.astype(np.uint8), labels
        return Raster(self.name, self.placement, *priced, classes=tuple(codes))

    def heights(self) -> Raster:
        self._refuse(self.values > HEIGHTS_M[1], marked("{value:.7g} is not a height in metres."))
        heights = np.where(self.values < HEIGHTS_M[0], np.float32(np.nan), self.values)
        middles = np.column_stack(
            [np.full(len(heights), heights.shape[1] / 2), np.arange(len(heights)) + 0.5]
        )
        sides = self.placement.cell_sides_m(middles).clip(min=1e-3).astype(np.float32)
        slope = np.hypot(_rise(heights.T).T / sides[:, :1], _rise(heights) / sides[:, 1:])
        slope[np.isnan(heights)] = np.nan
        factors = 1 + np.float32(self.spec.slope_factor) * slope
        return Raster(self.name, self.placement, factors, *_banded(slope, SLOPE_BANDS), heights)

    def _refuse(self, wrong: NDArray[np.bool_], cause: str) -> None:
        if count := int(wrong.sum()):
            row, column = np.unravel_index(wrong.argmax(), wrong.shape)
            ((lon, lat),) = self.placement.lonlat(np.array([[column, row]]) + 0.5)
            place = tr("the cell at {lon:.5f}°, {lat:.5f}°", lon=lon, lat=lat)
            if count > 1:
                place = tr("{names} and {count:,} more", names=place, count=count - 1)
            cause = tr(cause, value=self.values[row, column])
            cure = f"{tr(_NO_DATA)} {tr('Else check `raster`.')}"
            raise InputError(Fault(self.name, place, cause, cure))


def _rise(heights: Cells) -> Cells:
    """Return the mean step to the rows before and after, of those that have data.

    Steps count without their sign, or the crest of a ridge would seem flat.
    """
    steps = np.pad(np.abs(np.diff(heights, axis=0)), ((1, 1), (0, 0)), constant_values=np.nan)
    before, after = steps[:-1], steps[1:]
    return np.asarray(np.nan_to_num((np.fmin(before, after) + np.fmax(before, after)) / 2))


def _banded(values: Cells, bands: dict[float, str]) -> tuple[NDArray[np.uint8], tuple[str, ...]]:
    return (np.digitize(values, list(bands)) - 1).astype(np.uint8), tuple(bands.values())
