from pathlib import Path

import pytest
from support.agency_town import name, started, town_lines, write_town


@pytest.fixture
def case(tmp_path):
    """What `init` makes of one of the generated files in `cases/`."""
    return lambda stem: started(Path(__file__).parent / "cases" / f"{stem}.geojson", tmp_path)


@pytest.fixture
def written(tmp_path):
    """What `init` makes of the town with these columns."""

    def start(lines=None, **columns):
        return started(write_town(tmp_path / "town.geojson", columns, lines), tmp_path)

    return start


@pytest.fixture
def streets(written):
    """The same, for the named streets, avenues and courts alone."""
    lines = [line for line in town_lines() if line.kind in ("main", "collector", "local")]
    return lambda **columns: written(lines, NAME=name, **columns)
