"""Unpack a zip archive in memory, within limits. No path in it is ever used on the disk."""

import bz2
import contextlib
import copy
import io
import lzma
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error),
    *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
)
XLS_START = b"\xd0\xcf\x11\xe0"
_METHODS = {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA}


@dataclass
class Unpacker:
    """Unpacks one file, and counts the archives within it against the same limits."""

    entries: int = 0
    size: int = 0

    def check(self, name: str, content: bytes) -> None:
        """Refuse a zip that another library is about to unpack, if it passes a limit."""
        # An xls file is no zip, but may hold its colour theme as one.
        if b"PK\5\6" in content and not content.startswith(XLS_START):
            self.unpack(name, content, lambda _: True)

    def unpack(
        self, name: str, content: bytes, wanted: Callable[[str], bool]
    ) -> Iterator[tuple[str, bytes]]:
        """Yield each wanted file: its path with forward slashes, and its content."""
        cure = "Zip only the files of the layer."
        # Before the list is built: the count that the archive declares may be false.
        self.entries += content.count(b"PK\1\2")
        limits.refuse_above(limits.MOST_ARCHIVE_ENTRIES, self.entries, "files", name, cure)
        try:
            archive = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGE:
            raise _damaged(name) from None
        paths = [(_path_of(entry), entry) for entry in archive.infolist()]
        entries = [(path, entry) for path, entry in paths if wanted(path)]
        self.size += sum(entry.file_size for _, entry in entries)
        limits.refuse_above(limits.MOST_UNPACKED_BYTES, self.size, "bytes when unpacked", name)
        if sum(entry.compress_size for _, entry in entries) > len(content):
            raise _damaged(name)
        return ((path, _unpacked(name, archive, entry)) for path, entry in entries)


def _path_of(entry: zipfile.ZipInfo) -> str:
    path = entry.filename
    if not entry.flag_bits & 0x800:  # macOS writes UTF-8 without saying so
        with contextlib.suppress(UnicodeError):
            path = path.encode("cp437").decode()
    return path.replace("\\", "/")


def _unpacked(name: str, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Unpack no more than an entry declares, which zipfile alone does not ensure."""
    if entry.flag_bits & 1:
        cause = "It is locked with a password."
        raise InputError(Fault(name, entry.filename, cause, "Zip the files again without one."))
    if entry.compress_type not in _METHODS:
        cause = "It is packed by a method that cannot be read, such as Deflate64."
        raise InputError(Fault(name, entry.filename, cause, "Zip it again with Deflate."))
    as_stored = copy.copy(entry)
    as_stored.compress_type, as_stored.file_size = zipfile.ZIP_STORED, entry.compress_size
    del as_stored.CRC  # it is that of the unpacked content
    try:
        content = _inflated(archive.read(as_stored), entry.compress_type, entry.file_size + 1)
    except _DAMAGE:
        raise _damaged(name) from None
    if len(content) != entry.file_size or zlib.crc32(content) != entry.CRC:
        raise _damaged(name)
    return content


def _inflated(packed: bytes, method: int, most: int) -> bytes:
    match method:
        case zipfile.ZIP_DEFLATED:
            return zlib.decompressobj(-zlib.MAX_WBITS).decompress(packed, most)
        case zipfile.ZIP_BZIP2:
            return bz2.BZ2Decompressor().decompress(packed, most)
        case zipfile.ZIP_LZMA:  # a .lzma stream, but for its header
            stream = packed[4:9] + b"\xff" * 8 + packed[9:]
            unpacking = lzma.LZMADecompressor(lzma.FORMAT_ALONE, limits.MOST_FILE_BYTES)
            return unpacking.decompress(stream, most)
    return packed


def _damaged(name: str) -> InputError:
    cause = "This is not a valid zip archive: it is damaged or incomplete."
    return InputError(Fault(name, "", cause, "Fetch, save or zip it again."))
