"""A scenario with the contents of its files in place of their paths.

That tells whether a finished run still holds, and lets a worker on another machine plan it.
"""

import hashlib
import io
import json
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from snowroute.errors import InputError
from snowroute.files.gis.files import require_file, shapefile_parts
from snowroute.files.tables import file_and_sheet
from snowroute.network.readers.download import downloaded
from snowroute.plans.store import DOCUMENT, LAYERS, ROSTER
from snowroute.scenario import Scenario

_FILE = "$file"


class PackedScenario(NamedTuple):
    """A scenario that names its files by their contents, and so is the same on any machine."""

    text: str  # JSON, in which a path is a digest of the file's contents and then its name
    sources: dict[str, Path]  # where each file is on this machine, by digest


class Packer:
    """Packs scenarios. It reads each file once, however many scenarios name it."""

    def __init__(self) -> None:
        self._digests: dict[Path, str] = {}

    def pack(self, scenario: Scenario) -> PackedScenario:
        """The scenario with digests for its paths. Roads given by a place are downloaded."""
        sources = {}

        def reference(path: Path) -> dict[str, str]:
            file, _ = file_and_sheet(path)
            if file not in self._digests:
                self._digests[file] = _digest(file)
            sources[self._digests[file]] = file
            return {_FILE: f"{self._digests[file]}/{path.name}"}

        keys, roads = scenario.model_dump(by_alias=True), scenario.roads
        if roads.place or roads.bbox:  # downloaded here, once, and not by every worker
            file = downloaded(roads.place, roads.bbox)
            keys["roads"] |= {"file": file, "place": None, "bbox": None}
        return PackedScenario(json.dumps(keys, default=reference), sources)


def bundle_of(source: Path) -> bytes:
    """A zip of all that belongs to a path, such as the parts of a shapefile."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(
        buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for file in _members(source):
            archive.write(file, file.relative_to(source.parent))
    return buffer.getvalue()


def unpack(text: str, bundles: dict[str, bytes], folder: Path) -> Scenario:
    """Extract the `bundles`, which go by digest, into `folder`, and return the scenario there.

    `text` is that of a `PackedScenario`.
    """
    for digest, content in bundles.items():
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            archive.extractall(folder / digest)

    def located(table: dict[str, Any]) -> Any:
        return folder / table[_FILE] if isinstance(table.get(_FILE), str) else table

    return Scenario.model_validate(json.loads(text, object_hook=located))


def _members(source: Path) -> list[Path]:
    if (source / DOCUMENT).is_file():  # a saved plan, whose map and exports do not matter
        return [source / DOCUMENT, source / LAYERS, *source.glob(ROSTER)]
    if source.is_dir():
        return sorted(file for file in source.rglob("*") if file.is_file())
    return shapefile_parts(source) or [source]


def _digest(source: Path) -> str:
    require_file(source)
    digest = hashlib.sha256(source.name.encode(errors="replace"))
    try:
        for member in _members(source):
            with member.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or source}: {error.strerror}.") from error
    return digest.hexdigest()[:16]
