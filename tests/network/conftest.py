import pytest
from support.networks import tiny_network


@pytest.fixture
def build(tmp_path):
    return lambda *args, **keys: tiny_network(tmp_path, *args, **keys)[1]
