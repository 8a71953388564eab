import pytest
from support.planning import planned
from support.sketches import sketch


@pytest.fixture
def cycled(tmp_path):
    """Plans a sketch whose roads written "O!E" have the cycle `every`, and saves it in `plan`.

    From O, a road's two passes take 4 minutes; one that starts a road further out takes 6.
    """

    def plan(roads, every, storm, /, *, first=None, **keys):
        first = {"cycle_minutes": every} | (first or {})
        keys = {"objective": "fleet", "storm_minutes": storm} | keys
        return planned(sketch(tmp_path, roads, first=first, **keys), out=tmp_path / "plan")

    return plan
