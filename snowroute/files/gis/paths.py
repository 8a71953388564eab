"""Paths that pyogrio takes for something else: "!" for the inside of an archive, ";" for a URL."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

_MISREAD = re.compile("[!;]")


def is_plain(path: Path) -> bool:
    """Whether pyogrio takes this path for what it is."""
    return not _MISREAD.search(str(path))


def plain_name(name: str) -> str:
    """A file's name with "_" for each character that pyogrio would misread."""
    return _MISREAD.sub("_", name)


@contextmanager
def plain_folder(folder: Path) -> Iterator[Path]:
    """`folder` to write in, or a stand-in whose files go there when the block ends."""
    if is_plain(folder):
        yield folder
        return
    with TemporaryDirectory(prefix="snowroute-", ignore_cleanup_errors=True) as scratch:
        yield Path(scratch)
        for file in Path(scratch).iterdir():
            shutil.copyfile(file, folder / file.name)
