"""Write a set of files into a folder, so that it holds either all the old ones or all the new."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path

from filelock import FileLock, Timeout

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.language import marked, tr

Writers = Mapping[str, Callable[[], bytes]]  # by name within the folder, such as "a/links.csv"

UNFINISHED = "pipeplan-unfinished"  # holds the new files until all of them are there
_LOCK = ".pipeplan.lock"
# These hold the plan itself. Everything else can be made from them again.
_ESSENTIAL = {"result.json", "instance.json", "flows.csv"}
_OTHER_FOLDER = marked("Close it in other programs, or choose another folder.")


@contextlib.contextmanager
def claimed(folder: Path, names: Iterable[str] = ()) -> Iterator[None]:
    """Make a folder and keep other runs out of it, or say why some files cannot be put there."""
    lock = FileLock(folder.resolve() / _LOCK, is_singleton=True)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        try:
            lock.acquire(blocking=False)
        except Timeout:
            cause = tr("Another Pipeplan is writing here.")
            cure = tr("Wait, or choose another folder.")
            raise InputError(Fault(str(folder), "", cause, cure)) from None
    try:
        _check_free([folder / name for name in names])
        yield
    finally:
        lock.release()
        if not lock.is_locked:
            with contextlib.suppress(OSError):  # the next run may hold it already
                Path(lock.lock_file).unlink()


def save(writers: Writers, folder: Path, outdated: Collection[str] = ()) -> None:
    """Write some files in place of those of their names, and of the `outdated` ones.

    A result is on the disk before anything else is tried. If something fails, the old files stay
    as they were, and the error says where that result is.
    """
    names, stage = list(dict.fromkeys([*writers, *outdated])), folder / UNFINISHED
    first = [name for name in writers if Path(name).name in _ESSENTIAL]
    with claimed(folder):
        shutil.rmtree(stage, ignore_errors=True)
        # With no earlier result to mix with, it can go where it belongs at once.
        refuge = stage if any((folder / name).exists() for name in names) else folder
        saved = ""
        try:
            for name in first:
                _write(stage / name, writers[name], folder / name)
            if refuge is folder:
                _swap(first, stage, folder)
            saved = tr("The plan is saved in {file}.", file=refuge / first[0]) if first else ""
            for name in (name for name in writers if name not in first):
                _write(stage / name, writers[name], folder / name)
            waiting = [name for name in names if refuge is stage or name not in first]
            _check_free([folder / name for name in waiting])
            _swap(waiting, stage, folder)
        except BaseException as error:
            _clear(stage, first if saved else ())
            if saved and isinstance(error, InputError):
                raise InputError(*error.problems, Fault("", "", saved, "")) from None
            if saved:
                error.add_note(saved)
            raise
        _clear(stage, ())


def _check_free(paths: Iterable[Path]) -> None:
    faults = Faults()
    for path in paths:
        with faults.gathering(), _explained(path):
            with contextlib.suppress(FileNotFoundError):
                path.open("r+b").close()  # Windows refuses this while Excel has the file
            # What Excel, LibreOffice and QGIS keep beside a file that they have open.
            for sign in (f"~${path.name}", f".~lock.{path.name}#", f"{path.name}-wal"):
                if path.exists() and path.with_name(sign).exists():
                    cure = tr(
                        'Close it there. If it is closed already, delete "{file}" beside it.',
                        file=sign,
                    )
                    faults.add(str(path), "", tr("It is open in another program."), cure)
    faults.raise_any()


def _write(path: Path, write: Callable[[], bytes], meant: Path) -> None:
    with _explained(meant):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.write(write())
            file.flush()
            os.fsync(file.fileno())


def _swap(names: list[str], stage: Path, folder: Path) -> None:
    """Move the old files out and the new ones in, and on a failure move them all back.

    The first name, a result's, leaves first and comes last: a folder that has it is whole.
    """
    moves = [(folder / name, stage / "old" / name) for name in names if (folder / name).exists()]
    moves += [(stage / name, folder / name) for name in reversed(names) if (stage / name).exists()]
    with contextlib.ExitStack() as undo:
        for source, target in moves:
            with _explained(source if stage in target.parents else target):
                target.parent.mkdir(parents=True, exist_ok=True)
                source.replace(target)
            undo.callback(target.replace, source)
        undo.pop_all()


def _clear(stage: Path, but: Collection[str]) -> None:
    for path in sorted([stage, *stage.rglob("*")], reverse=True):
        if path.relative_to(stage).as_posix() not in but:
            with contextlib.suppress(OSError):  # such as a folder that holds what is to stay
                path.rmdir() if path.is_dir() else path.unlink()


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = tr("It cannot be written ({reason}).", reason=error.strerror or error)
        raise InputError(Fault(str(path), "", cause, tr(_OTHER_FOLDER))) from None
    except MemoryError:
        cause, cure = tr("There is not enough memory to make it."), tr("Close other programs.")
        raise InputError(Fault(str(path), "", cause, cure)) from None
