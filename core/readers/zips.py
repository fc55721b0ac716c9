"""Unpack a zip archive in memory, within limits. No path in it is ever used on the disk."""

import contextlib
import io
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.readers.confined import confined

XLS_START = b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OverflowError, RuntimeError, ValueError)
_DAMAGED = marked("This is not a valid zip archive: it is damaged or incomplete.")
_AGAIN = marked("Fetch, save or zip it again.")
_UNBOUNDED = {zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA}  # zipfile unpacks these past their declared size

Entries = list[zipfile.ZipInfo]


@dataclass
class Unpacker:
    """Unpacks one file, and counts the archives within it against the same limits."""

    entries: int = 0
    size: int = 0

    def check(self, name: str, content: bytes) -> None:
        """Refuse a zip that another library is about to unpack, if it passes a limit."""
        # An xls file is no zip, but may hold its colour theme as one.
        if b"PK\5\6" in content and not content.startswith(XLS_START):
            self._listed(name, content, bool)

    def unpack(self, name: str, content: bytes, wanted: Callable[[str], bool]) -> dict[str, bytes]:
        """Return each wanted file by its path, with forward slashes."""
        entries = self._listed(name, content, wanted)
        read = partial(_unpacked, name, content, entries)
        if any(entry.compress_type in _UNBOUNDED for entry in entries):
            seconds = limits.MOST_QUERY_SECONDS + self.size // 2**20
            return confined(name, self.size, seconds, tr(_AGAIN), read)
        return read()

    def _listed(self, name: str, content: bytes, wanted: Callable[[str], bool]) -> Entries:
        cure = tr("Zip only the files of the layer.")
        # Before the list is built: the count that the archive declares may be false.
        self.entries += content.count(b"PK\1\2")
        limits.refuse_above(limits.MOST_ARCHIVE_ENTRIES, self.entries, tr("files"), name, cure)
        try:
            listed = zipfile.ZipFile(io.BytesIO(content)).infolist()
        except _DAMAGE:
            raise InputError(Fault(name, "", tr(_DAMAGED), tr(_AGAIN))) from None
        entries = [entry for entry in listed if wanted(_path_of(entry))]
        self.size += sum(entry.file_size for entry in entries)
        limits.refuse_above(limits.MOST_UNPACKED_BYTES, self.size, tr("bytes when unpacked"), name)
        if sum(entry.compress_size for entry in entries) > len(content):
            raise InputError(Fault(name, "", tr(_DAMAGED), tr(_AGAIN)))
        return entries


def _path_of(entry: zipfile.ZipInfo) -> str:
    path = entry.filename
    if not entry.flag_bits & 0x800:  # macOS writes UTF-8 without saying so
        with contextlib.suppress(UnicodeError):
            path = path.encode("cp437").decode()
    return path.replace("\\", "/")


def _unpacked(name: str, content: bytes, entries: Entries) -> dict[str, bytes]:
    if any(entry.flag_bits & 1 for entry in entries):
        cause = tr("It is locked with a password.")
        raise InputError(Fault(name, "", cause, tr("Zip the files again without one.")))
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return {_path_of(e): archive.open(e).read(e.file_size + 1) for e in entries}
    except NotImplementedError:
        cause = tr("It is packed by a method that cannot be read, such as Deflate64.")
        raise InputError(Fault(name, "", cause, tr("Zip it again with Deflate."))) from None
    except _DAMAGE:
        raise InputError(Fault(name, "", tr(_DAMAGED), tr(_AGAIN))) from None
