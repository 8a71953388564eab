from itertools import count

import pytest
from support.town import make_town


@pytest.fixture
def town(tmp_path):
    """Makes the town of `support.town`, with any changes, each time in a folder of its own."""
    numbers = count()
    return lambda **changes: make_town(tmp_path / f"town-{next(numbers)}", **changes)
