from itertools import count

import pytest
from support.drives import write_fixes
from support.town import make_town

from snowroute import track_trucks


@pytest.fixture
def track(tmp_path):
    """Tracks rows of fixes in the town, whose storm starts at 05:00. `keys` are `make_town`'s."""
    numbers = count()

    def tracked(rows, out=None, keys=None, **options):
        folder = tmp_path / f"case-{next(numbers)}"
        make_town(folder, **({"start": "05:00"} | (keys or {})))
        fixes = write_fixes(folder / "fixes.csv", rows)
        return track_trucks(folder / "scenario.toml", fixes, out, **options)

    return tracked
