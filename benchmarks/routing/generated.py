"""A generated county of any size: an uneven grid with gaps, whose every fifth street is main."""

import json
from pathlib import Path

import numpy as np

_KEPT = 0.85  # of the local blocks
_BLOCK_DEGREES = 0.002
_SCENARIO = """\
format = 1
name = "Generated county"
units = "metric"
start = "16:00"
period_minutes = 60
objective = "fleet"
max_route_minutes = 240
roads.file = "roads.geojson"
depots.centre = { lon = -76.0, lat = 43.0 }

[classes.main]
match = { kind = ["main"] }
service = "each-direction"
service_speed = [40, 32, 27, 24]
deadhead_speed = 55

[classes.local]
service = "each-direction"
service_speed = [29, 24, 22, 19]
deadhead_speed = 40
"""


def write_county(folder: Path, passes: int) -> Path:
    """Write the roads of about so many passes, and return their scenario file."""
    rng = np.random.default_rng(0)
    side = int(np.sqrt(passes / 2 / (0.2 + 0.8 * _KEPT) / 2)) + 2
    grid = np.moveaxis(np.indices((side, side)), 0, -1) - side // 2
    spots = (-76.0, 43.0) + _BLOCK_DEGREES * (grid + rng.uniform(-0.3, 0.3, grid.shape))
    blocks = [
        (number % 5 == 0, street[block : block + 2].tolist())
        for streets in (spots, spots.swapaxes(0, 1))
        for number, street in enumerate(streets)
        for block in range(side - 1)
    ]
    mains_first = np.argsort([rng.random() - main for main, _ in blocks])
    features = [
        {
            "type": "Feature",
            "properties": {"kind": "main" if main else "local"},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for main, line in (blocks[index] for index in sorted(mains_first[: passes // 2]))
    ]
    roads = json.dumps({"type": "FeatureCollection", "features": features})
    (folder / "roads.geojson").write_text(roads, encoding="utf-8")
    (folder / "county.toml").write_text(_SCENARIO, encoding="utf-8")
    return folder / "county.toml"
