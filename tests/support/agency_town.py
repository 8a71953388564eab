"""A generated town that can be written with any agency's columns, and read as `init` reads it.

Seven streets run east and seven avenues north, 200 m apart. Oak St is the main road, and Grant Ave
a collector. Ash St runs only east, as it is drawn, and Birch St only west, against its drawing.
Courts hang off the south side. To the north a ramp leads to a freeway, and to the west lie a
private road, an alley, a path, a railway and a road that is not built.
"""

import json
from typing import NamedTuple

from typer.testing import CliRunner

from snowroute.cli import app
from snowroute.network import Network, build_network
from snowroute.scenario import Scenario, load_scenario
from snowroute.scenario.toml_text import toml_value
from support.networks import lon_lat

STREETS = ("Alder", "Ash", "Birch", "Oak", "Cedar", "Maple", "Pine")
AVENUES = ("Adams", "Baker", "Clark", "Grant", "Hayes", "Irwin", "Jones")
NO_ROADS = ("path", "rail", "unbuilt")


class Line(NamedTuple):
    body: str
    type: str
    kind: str
    way: int  # 1 if it runs only as drawn, -1 if only against, 0 if both ways
    start: tuple
    end: tuple

    @property
    def name(self):
        return f"{self.body} {self.type}"


def town_lines():
    lines = []
    for row, (street, avenue) in enumerate(zip(STREETS, AVENUES, strict=True)):
        at = 200 * row
        for a in range(0, 1200, 200):
            way = {"Ash": 1, "Birch": -1}.get(street, 0)
            kind = "main" if street == "Oak" else "local"
            lines.append(Line(street, "St", kind, way, (a, at), (a + 200, at)))
            kind = "collector" if avenue == "Grant" else "local"
            lines.append(Line(avenue, "Ave", kind, 0, (at, a), (at, a + 200)))
        lines.append(Line(avenue, "Ct", "local", 0, (at, 0), (at, -100)))
    lines.append(Line("North", "Ramp", "ramp", 0, (600, 1200), (800, 1500)))
    lines += [Line("Lake", "Fwy", "freeway", 0, (x, 1500), (x + 800, 1500)) for x in (0, 800)]
    for row, kind in enumerate(("private", "minor", *NO_ROADS)):
        lines.append(Line(f"West {row}", "Rd", kind, 0, (0, 200 * row), (-150, 200 * row)))
    return lines


def by_kind(*values):
    """A column with a value for each kind of line. None leaves such lines out of the file."""
    kinds = ("freeway", "ramp", "main", "collector", "local", "private", "minor", *NO_ROADS)
    table = dict(zip(kinds, values, strict=False))
    return lambda line: table.get(line.kind)


def by_way(two_way, forward, backward):
    return lambda line: (two_way, forward, backward)[line.way]


def by_street(usual, **others):
    return lambda line: others.get(line.body, usual)


def name(line):
    return line.name


def write_town(path, columns, lines=None):
    """`columns` maps each name to a function of the line."""
    features = []
    for line in lines or town_lines():
        properties = {column: value(line) for column, value in columns.items()}
        if None not in properties.values():
            shape = {
                "type": "LineString",
                "coordinates": [lon_lat(*line.start), lon_lat(*line.end)],
            }
            features.append({"type": "Feature", "properties": properties, "geometry": shape})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    return path


class Started(NamedTuple):
    """What `init` made of a file."""

    path: object
    account: dict
    scenario: Scenario
    network: Network

    def uses(self):
        """By road name, the class of each road that is served, and "-" for one only driven."""
        roads, classes = self.network.roads, self.scenario.classes
        served = roads["ours"] & roads["class"].map(lambda c: classes[c].service != "none")
        return dict(zip(roads["road_name"], roads["class"].where(served, "-"), strict=True))

    def one_ways(self):
        roads = self.network.roads.query("forward != backward and not direction_guessed")
        return {(road.road_name, 1 if road.forward else -1) for road in roads.itertuples()}

    def doubts(self, subject=None):
        return [d for d in self.network.doubts if subject in (None, d.subject)]

    def answered(self, answer):
        """The same, with the keys of one of a doubt's answers set."""
        overrides = [f"{key}={toml_value(value)}" for key, value in answer.keys.items()]
        scenario = load_scenario(self.path, overrides)
        return self._replace(scenario=scenario, network=build_network(scenario))


def started(roads, folder):
    path = folder / "started.toml"
    arguments = ["init", str(roads), "--out", str(path), "--force", "--json"]
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    scenario = load_scenario(path)
    return Started(path, json.loads(result.stdout), scenario, build_network(scenario))
