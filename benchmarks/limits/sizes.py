"""The time and memory that it takes to refuse too large an input, and to do the largest."""

import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.limits import inputs
from benchmarks.measuring import Measured, markdown_table, measure
from snowroute.files.gis.files import MAX_FILE_BYTES
from snowroute.files.gis.layers import MAX_FEATURES
from snowroute.files.tables.grids import MAX_TABLE_ROWS
from snowroute.network.topology.mesh import MAX_VERTICES
from snowroute.scenario.consistency import MAX_SITES
from snowroute.studies.comparison.variants import MAX_RUNS
from snowroute.tasks.passes import MAX_PASSES
from snowroute.transit.gtfs.feed import MAX_FEED_BYTES, MAX_FEED_ROWS
from snowroute.transit.timetable import MAX_TRIPS

_CAP_TO_REFUSE, _CAP_TO_DO = 2e9, 8e9  # bytes


class Case(NamedTuple):
    what: str
    write: Callable[[Path, int], inputs.Command]
    size: int


PAST = (
    Case("Passes", inputs.passes, MAX_PASSES + 2),
    Case("Features", inputs.lines, MAX_FEATURES + 1),
    Case("Vertices", inputs.vertices, MAX_VERTICES + 1),
    Case("Ways of an extract", inputs.ways, MAX_FEATURES + 1),
    Case("Depots", inputs.depots, MAX_SITES + 1),
    Case("An archive of roads", inputs.archive, MAX_FILE_BYTES),
    Case("Bytes of a feed", inputs.feed_bytes, MAX_FEED_BYTES),
    Case("Rows of a feed", inputs.feed_rows, MAX_FEED_ROWS),
    Case("Trips, as frequencies", inputs.frequencies, 1000 * MAX_TRIPS),
    Case("Trips, in a table", inputs.trips, MAX_TRIPS + 1),
    Case("Rows of a table", inputs.table_rows, MAX_TABLE_ROWS + 1),
    Case("Runs of a sweep", inputs.sweep, MAX_RUNS + 1),
)
AT = (
    Case("passes", inputs.passes, MAX_PASSES - 10),  # the depot splits a piece
    Case("depots, for 45,000 passes", inputs.depots, MAX_SITES),
    Case("features", inputs.lines, MAX_FEATURES),
    Case("vertices", inputs.vertices, MAX_VERTICES),
    Case("trips", inputs.trips, MAX_TRIPS),
    Case("rows of stop times", inputs.feed_rows, MAX_FEED_ROWS - 1000),
)


def past_the_limits() -> str:
    rows = [[case.what, *_cells(done)] for case, _, done in _each(PAST, 2, _CAP_TO_REFUSE)]
    return markdown_table(["Too many or too large", "Refused in", "Peak memory"], rows)


def at_the_limits() -> str:
    rows = [
        [f"{case.size:,} {case.what}", f"`{command}`", *_cells(done)]
        for case, command, done in _each(AT, 0, _CAP_TO_DO)
    ]
    return markdown_table(["Input", "Command", "Done in", "Peak memory"], rows)


def _each(
    cases: tuple[Case, ...], status: int, cap: float
) -> Iterator[tuple[Case, object, Measured]]:
    for case in cases:
        with TemporaryDirectory() as name:
            command = case.write(Path(name), case.size)
            out = [] if command[0] == "inspect" else ["--out", Path(name, "out")]
            done = measure(*command, *out, "--json", most_bytes=cap)
        print(case.what, *_cells(done), flush=True)
        if done.status != status:
            sys.exit(f"That ended with status {done.status}, not {status}.")
        if status and not any(w in json.loads(done.output)["error"] for w in ("limit", "over")):
            sys.exit("That was refused for another reason than its size.")
        yield case, command[0], done


def _cells(done: Measured) -> list[str]:
    return [f"{done.seconds:.{int(done.seconds < 10)}f} s", f"{done.peak_bytes / 1e9:.1f} GB"]
