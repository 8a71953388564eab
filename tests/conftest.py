import os
from itertools import count
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support.town import make_town

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def root():
    """The checkout, for `scenarios/`, `network_data/` and the docs."""
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    """Real roads, feeds and instances, which may not be copied into the project."""
    folder = Path(os.environ.get("SNOWROUTE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no real data at {folder}; set SNOWROUTE_DATA")
    return folder.resolve()


@pytest.fixture
def town(tmp_path):
    """Makes the town of `support.town`, with any changes, each time in a folder of its own."""
    numbers = count()
    return lambda **changes: make_town(tmp_path / f"town-{next(numbers)}", **changes)
