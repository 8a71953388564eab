"""Writing a result whole or not at all, without touching anything that is not snowroute's.

A result is written to a hidden staging folder and then moved into place, file by file, so that a
folder may be someone's working directory and may hold the user's own files. A manifest lists the
files that are ours.
"""

import errno
import json
import logging
import shutil
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from snowroute.errors import InputError, SnowrouteError, require_known_format

log = logging.getLogger(__name__)

MANIFEST = ".snowroute.json"
_FORMAT = 1
_STAGING = ".snowroute-writing-"
_EARLIER = ".snowroute-earlier"  # exists only while files are being swapped
_LITTER = {".ds_store", "desktop.ini", "thumbs.db"}
_ABANDONED_SECONDS = 86_400
_NEARLY_FULL_BYTES = 1_000_000
_DENIED_ON_WINDOWS, _IN_USE_ON_WINDOWS = 5, (32, 33)
_PATIENCE_SECONDS = (0.05, 0.2, 0.5, 1, 2)


def check_destination(folder: Path, kind: str) -> None:
    """Raise now, cheaply, what `output_folder` would raise at the end of a long run."""
    with _explained(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder for the result.")
        _probe(_nearest_existing(folder))
        _recover(folder)
        for name in _our_files(folder, kind):
            _probe_in_use(folder / name)


def claim_folder(folder: Path, kind: str, names: Sequence[str]) -> None:
    """Mark these files as a result of snowroute's, in a folder that has lost its manifest."""
    if not (folder / MANIFEST).exists():
        with _explained(folder):
            _write_manifest(folder, kind, names)


def check_file(path: Path) -> None:
    """Raise now, cheaply, what `output_file` would raise at the end of a long run."""
    with _explained(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file for the result.")
        _probe(_nearest_existing(path.parent))
        _probe_in_use(path)


@contextmanager
def output_folder(
    folder: Path, kind: str, *, add: bool = False, outdates: Sequence[str] = ()
) -> Iterator[Path]:
    """Yield an empty folder to write in; when the block ends well, its files appear in `folder`.

    `kind` is a noun such as "plan": only an earlier result of the same kind is replaced. With
    `add`, its files stay unless written again. `outdates` names sub-folders, themselves written
    by this function, whose files were derived from the earlier result and go with it.
    """
    check_destination(folder, kind)
    with _explained(folder), _staging(_nearest_existing(folder)) as staging:
        yield staging
        earlier = _our_files(folder, kind)
        written = _files_in(staging)
        kept = [name for name in earlier if add and name not in written]
        _write_manifest(staging, kind, written + kept)
        if not folder.exists():
            folder.parent.mkdir(parents=True, exist_ok=True)
            _move(staging, folder)
            return
        outdated = [name for name in earlier if name not in kept]
        for sub in outdates:
            outdated += [f"{sub}/{name}" for name in _our_files(folder / sub, None)]
        _swap(folder, staging, [*outdated, MANIFEST], [*written, MANIFEST])


@contextmanager
def output_file(path: Path) -> Iterator[Path]:
    """Yield a path of the same name to write to; when the block ends well, it replaces `path`."""
    check_file(path)
    with _explained(path), _staging(_nearest_existing(path.parent)) as staging:
        yield staging / path.name
        path.parent.mkdir(parents=True, exist_ok=True)
        _move(staging / path.name, path)


def _write_manifest(folder: Path, kind: str, names: Sequence[str]) -> None:
    manifest = {"format": _FORMAT, "kind": kind, "files": sorted(names)}
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")


def _our_files(folder: Path, kind: str | None) -> list[str]:
    """The earlier result's files. Given a `kind`, a folder that holds anything else is refused."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        found, stamp = manifest["kind"], int(manifest["format"])
        listed = set(manifest["files"])
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError, OverflowError):
        if kind and folder.is_dir() and not all(map(_is_litter, folder.iterdir())):
            raise InputError(
                f"{folder} holds files that snowroute did not write. Name a new or empty folder."
            ) from None
        return []
    require_known_format(folder, stamp, _FORMAT)
    if kind and found != kind:
        raise InputError(f"{folder} holds another kind of result ({found}). Name another folder.")
    # Going by what is really there keeps an edited manifest from reaching outside the folder.
    return [name for name in _files_in(folder) if name in listed]


def _is_litter(path: Path) -> bool:
    return path.name.lower() in _LITTER or path.name.startswith(_STAGING)


def _files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _swap(folder: Path, staging: Path, outdated: list[str], written: list[str]) -> None:
    """Move the old files aside and the new ones in, the manifest last; undo it all on any fault."""
    moves = [(folder / n, folder / _EARLIER / n) for n in outdated if (folder / n).exists()]
    ours = {name.casefold() for name in outdated}
    in_the_way = [folder / n for n in written if n.casefold() not in ours and (folder / n).exists()]
    renamed = [(path, _free_name(path)) for path in in_the_way]
    moves += renamed + [(staging / name, folder / name) for name in written]
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            _move(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                _move(target, source)
        shutil.rmtree(folder / _EARLIER, ignore_errors=True)
        raise
    shutil.rmtree(folder / _EARLIER, ignore_errors=True)
    for path, new_path in renamed:
        log.warning("Your own %s was in the way, and is now %s.", path, new_path.name)
    for name in outdated:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):  # not empty
                (folder / parent).rmdir()


def _recover(folder: Path) -> None:
    """Clear up after a killed process, and put the earlier result back if it was in mid-swap."""
    aside = folder / _EARLIER
    for staging in folder.glob(f"{_STAGING}*"):
        if aside.is_dir() and (staging / MANIFEST).exists():
            manifest = json.loads((staging / MANIFEST).read_text(encoding="utf-8"))
            moved_in = set(manifest["files"]) - set(_files_in(staging))
            for name in moved_in.intersection(_files_in(folder)):
                (folder / name).unlink()
        if aside.is_dir() or time.time() - staging.stat().st_mtime > _ABANDONED_SECONDS:
            shutil.rmtree(staging, ignore_errors=True)
    if (aside / MANIFEST).exists() and (folder / MANIFEST).exists():
        shutil.rmtree(aside)  # the swap had ended
    elif aside.is_dir():
        for name in sorted(_files_in(aside), key=MANIFEST.__eq__):
            (aside / name).replace(folder / name)
        shutil.rmtree(aside)


def _move(source: Path, target: Path) -> None:
    """On Windows a virus scanner or OneDrive may hold a new file for a moment."""
    for pause in _PATIENCE_SECONDS:
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in (_DENIED_ON_WINDOWS, *_IN_USE_ON_WINDOWS):
                raise
        time.sleep(pause)
    source.replace(target)


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem} (yours {number})") for number in count(1))
    return next(name for name in names if not name.exists())


def _nearest_existing(path: Path) -> Path:
    path = path.absolute()
    return next((folder for folder in (path, *path.parents) if folder.exists()), path)


@contextmanager
def _staging(parent: Path) -> Iterator[Path]:
    # Not tempfile: its folders are private to the user, and this one may become the result.
    staging = parent / f"{_STAGING}{uuid.uuid4().hex[:8]}"
    staging.mkdir()
    try:
        yield staging
    except Exception as error:
        # GDAL and SQLite report a full disk in words of their own.
        foreign = not isinstance(error, OSError | SnowrouteError)
        if foreign and shutil.disk_usage(parent).free < _NEARLY_FULL_BYTES:
            raise OSError(errno.ENOSPC, "No space left") from error
        raise
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _probe(folder: Path) -> None:
    with _staging(folder) as staging:
        (staging / "probe").write_bytes(b"snowroute")


def _probe_in_use(path: Path) -> None:
    """Windows refuses to rename a file that another program holds open, even to its own name."""
    if path.exists():
        path.rename(path)


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        culprit = Path(error.filename).name if isinstance(error.filename, str) else target.name
        if error.errno in (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC)):
            advice = "the disk is full. Free some space, or write to another drive."
        elif getattr(error, "winerror", None) in _IN_USE_ON_WINDOWS or error.errno == errno.EBUSY:
            advice = f"{culprit} is open in another program, such as Excel or QGIS. Close it."
        elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
            advice = (
                "the folder is read-only, or a file in it is open in Excel or QGIS. "
                "Close the file, or name another folder."
            )
        else:
            advice = f"{error.strerror or error}. Name another place for the result."
        raise InputError(f"Cannot write {target}: {advice} Nothing was changed.") from error
