"""The one place where GDAL reads.

GDAL goes by a file's content, and some content makes it read other files or a URL. So it gets
only files under names of our own, whose structure has been checked or that we wrote ourselves.
"""

import contextlib
import tempfile
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.readers.gis.features import EXPORT_AGAIN

_ONE_AT_A_TIME = threading.Lock()  # catching warnings changes the state of the whole process


@contextlib.contextmanager
def gdal_folder(name: str) -> Iterator[tuple[Path, list[str]]]:
    """Give an empty folder to work in, and a list that afterwards holds GDAL's warnings."""
    remarks: list[str] = []
    with (
        _ONE_AT_A_TIME,
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        try:
            yield Path(folder), remarks
        except (DataSourceError, DataLayerError, CRSError, ShapelyError, ValueError, OverflowError):
            raise InputError(Fault(name, "", "The file is damaged.", EXPORT_AGAIN)) from None
    remarks += [
        str(warning.message).replace(folder, "")
        for warning in caught
        if warning.category is RuntimeWarning and "pyogrio" in warning.filename
    ]
