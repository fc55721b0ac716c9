"""Read users' files, from the disk or from uploads, with errors that they can act on."""

import io
import stat
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path, PureWindowsPath

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr

# From a file's name, as a scenario gives it, to its content.
Files = Callable[[str], bytes]


class MissingFileError(InputError):
    """There is no file of that name, as opposed to one that cannot be read."""


def read_file(path: Path) -> bytes:
    """Read a whole file. A device or a pipe is refused, since it may never end."""
    cure = tr("Check the name. Paths in a scenario count from the scenario file's folder.")
    try:
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            _check_size(str(path), status.st_size)
            return path.read_bytes()
        cause = tr("It cannot be read: it is a folder, a device or a pipe, and not a file.")
    except InputError:
        raise
    except FileNotFoundError:
        raise MissingFileError(Fault(str(path), "", tr("There is no such file."), cure)) from None
    except (OSError, ValueError) as error:
        cause = tr("It cannot be read ({reason}).", reason=getattr(error, "strerror", error))
    raise InputError(Fault(str(path), "", cause, cure))


def files_in(folder: Path) -> Files:
    """Find files on the disk, relative to a folder. Each stays as it was when first read."""
    return partial(_read_within, folder, {})


def uploaded(contents: Mapping[str, bytes]) -> Files:
    """Find files among uploads, by their last name. The disk is never touched."""
    return partial(_read_upload, dict(contents))


def base_name(path: str) -> str:
    """Return the last part of a path written on any system."""
    return PureWindowsPath(path).name


def suffix_of(path: str) -> str:
    """Return a file's suffix in lower case, with no dot."""
    return PureWindowsPath(path).suffix[1:].lower()


def _read_within(folder: Path, known: dict[str, bytes], name: str) -> bytes:
    if name not in known:
        path = folder / name.replace("\\", "/")
        known[name] = (
            _packed(path) if suffix_of(name) == "gdb" and path.is_dir() else read_file(path)
        )
    return known[name]


def _packed(folder: Path) -> bytes:
    """Zip the tables of a geodatabase, which is a folder, so that it is stored as one file."""
    tables = [path for path in sorted(folder.glob("*.*")) if ".gdbtabl" in path.name.lower()]
    _check_size(str(folder), sum(path.stat().st_size for path in tables if path.is_file()))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for path in tables:  # with no dates, so that the same tables give the same bytes
            archive.writestr(zipfile.ZipInfo(path.name), read_file(path))
    return content.getvalue()


def _read_upload(contents: Mapping[str, bytes], name: str) -> bytes:
    if (short := base_name(name)) not in contents:
        cure = tr("Upload it with the other layers.")
        raise MissingFileError(Fault(short, "", tr("The scenario needs this file."), cure))
    _check_size(short, len(contents[short]))
    return contents[short]


def _check_size(name: str, size: int) -> None:
    limits.check_file_size(name, size, suffix_of(name))
