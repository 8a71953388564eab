import pytest
from support.planning import planned
from support.sketches import sketch


@pytest.fixture
def plan(tmp_path):
    """Plans a `support.sketches.sketch`."""
    return lambda roads, **keys: planned(sketch(tmp_path, roads, **keys))
