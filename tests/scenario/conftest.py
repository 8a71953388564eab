import pytest

from snowroute.scenario import load_scenario

BASE = """\
format = 1
name = "Base"
units = "metric"
start = "16:00"
period_minutes = 30

[roads]
file = "data/new roads.shp"

[classes.main]
match = { kind = ["main"] }
service_speed = [36, 18]
deadhead_speed = 72

[classes.other]
service = "none"
deadhead_speed = 54

[depots.north]
lon = -75.0
lat = 42.0
"""


@pytest.fixture
def base(tmp_path):
    path = tmp_path / "base.toml"
    path.write_text(BASE, encoding="utf-8")
    return path


@pytest.fixture
def load(base):
    """The base scenario, with `--set` options."""
    return lambda *overrides: load_scenario(base, overrides)


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written
