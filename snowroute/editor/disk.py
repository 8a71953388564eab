"""What keeps the editor's work safe on disk: locks, and writes that outlast a kill."""

import os
from pathlib import Path

from filelock import FileLock, Timeout

from snowroute.errors import InputError
from snowroute.files.outputs import output_file


class ConflictError(InputError):
    """Another tab, editor or program changed what was about to be changed."""


def locked(lock_file: Path, guarded: Path) -> FileLock:
    """Take the lock on `guarded`. The system frees it when the process ends, however it ends."""
    lock = FileLock(lock_file, thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise ConflictError(
            f"{guarded} is open in another editor. Go on in that one, or end it with Ctrl-C in "
            "its terminal."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot write in {lock_file.parent}: {error.strerror}. The editor keeps your changes "
            "there, so copy the files to a folder of your own."
        ) from None
    return lock


def write_safely(path: Path, text: str) -> None:
    """Replace a text file whole, and return only once the new text is on the disk."""
    with output_file(path) as staged, staged.open("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
