"""Copying the example scenarios and their data out of the package."""

from contextlib import ExitStack
from pathlib import Path

from snowroute.errors import InputError
from snowroute.files.outputs import output_file

_FOLDERS = ("scenarios", "network_data")


def copy_examples(folder: Path, *, replace: bool) -> list[Path]:
    """Copy the example scenarios and their data, and return the scenarios' paths.

    Nothing is copied if a file that the user changed is in the way.
    """
    package = Path(__file__).parents[2]
    # A wheel carries the examples inside the package, and a checkout beside it.
    home = package / "examples" if (package / "examples").is_dir() else package.parent
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder for the examples.")
    files = {
        folder / file.relative_to(home): file.read_bytes()
        for name in _FOLDERS
        for file in sorted((home / name).rglob("*"))
        if file.is_file()
    }
    for target, content in files.items():
        if not replace and target.is_file() and target.read_bytes() != content:
            raise InputError(
                f"{target} exists and differs from the example. Name another folder, or add "
                "--force to replace it."
            )
    with ExitStack() as together:
        for target, content in files.items():
            together.enter_context(output_file(target)).write_bytes(content)
    return [target for target in files if target.suffix == ".toml"]
