"""What a program may rely on, as facts by subject: names, options, keys, files and columns.

    python tests/compatibility/interface.py

records those of the snowroute that Python imports, in `interfaces/VERSION.json`. Do that once for
each release. It uses nothing internal but the command line's `app`, so it runs on any release.
"""

import csv
import inspect
import json
import shutil
from collections import defaultdict
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import pyogrio
from typer.main import get_command
from typer.testing import CliRunner

import snowroute
from snowroute.cli import app

HERE = Path(__file__).parent
DATA = HERE.parents[1] / "network_data"

SEASON = """extends = "scenario.toml"
[season]
owned_trucks = 1
retainer = 100
hired_per_hour = 190
shortfall_per_hour = 450
storms.usual = { count = 10, hours = 4 }
"""
INSTANCE = """NOMBRE : triangle
VERTICES : 3
ARISTAS_REQ : 3
ARISTAS_NOREQ : 0
VEHICULOS : 1
CAPACIDAD : 5
LISTA_ARISTAS_REQ :
( 1, 2) coste 1 demanda 1
( 2, 3) coste 1 demanda 1
( 1, 3) coste 1 demanda 1
DEPOSITO : 1
"""
BY_CONTENT = ("guesses", "relative_paths")  # tables whose keys are findings
QUICKLY = "--generations 1 --threads 1"
# Each writes to the folder of its own name, if to any. A release runs those that it has.
COMMANDS = {
    "plan": f"plan scenario.toml --out plan {QUICKLY}",
    "no-plan": f"plan scenario.toml --out no-plan --set max_trucks=1 {QUICKLY}",
    "late": "plan scenario.toml --out late --set today.plan=plan --set max_route_minutes=30",
    "check": "check late",
    "export": "export plan --format csv --format shp --format geojson --format gpx --format kml",
    "risk": "risk plan --draws 10 --out risk/risk.csv",
    "roster": "roster plan --hours 4 --out roster",
    "compare": f"compare scenario.toml --sweep max_trucks=2,1 --seeds 1 --out compare {QUICKLY}",
    "hire": f"hire season.toml --seeds 1 --out hire {QUICKLY}",
    "inspect-roads": "inspect roads.geojson --out inspect-roads",
    "inspect-scenario": "inspect scenario.toml",
    "init": "init roads.geojson --out init/scenario.toml",
    "schema": "init --schema --out schema/schema.json",
    "fleet": "fleet eighteen-trips.csv --out fleet --shift 5 --maintain-at 1 --seconds 1",
    "rotations": "fleet six-daily-trips.csv --out rotations --period 24 --twins --seconds 1",
    "carp": f"carp triangle.dat {QUICKLY}",
    "replan": f"replan plan --at 16:30 --truck-out 1 --out replan {QUICKLY}",
    "track": "track scenarios/town.toml network_data/town-generated-fixes.csv --out track",
}


def interface(folder):
    """The facts of the snowroute that is imported. The commands run in `folder`."""
    commands = get_command(app).commands
    facts = {f"snowroute.{name}": of_name(getattr(snowroute, name)) for name in snowroute.__all__}
    facts |= {f"snowroute {name}": of_command(each) for name, each in commands.items()}
    for name in ("scenario.toml", "roads.geojson"):
        shutil.copy(HERE / "format-1" / name, folder)
    for name in ("eighteen-trips.csv", "six-daily-trips.csv"):
        shutil.copy(DATA / name, folder)
    (folder / "season.toml").write_text(SEASON, encoding="utf-8")
    (folder / "triangle.dat").write_text(INSTANCE, encoding="utf-8")
    with chdir(folder):
        CliRunner().invoke(app, ["init", "--example", "--out", "."], catch_exceptions=False)
        for name, line in COMMANDS.items():
            if line.split()[0] in commands:
                result = CliRunner().invoke(app, [*line.split(), "--json"], catch_exceptions=False)
                facts[f"{name} --json"] = {*keys(json.loads(result.stdout))}
                facts[f"{name} --json"].add(f"status {result.exit_code}")
    for name in COMMANDS:
        facts |= of_files(folder, name)
    facts |= of_schema(json.loads((folder / "schema/schema.json").read_bytes()))
    return facts


def of_name(public):
    """A class's bases and attributes, or a function's parameters."""
    facts = {f"in {public.__module__}"}
    if inspect.isclass(public):
        members = {*dir(public), *getattr(public, "__dataclass_fields__", ())} - {*dir(Exception)}
        facts |= {f"is a {base.__name__}" for base in public.__mro__[1:-1]}
        return facts | {f".{name}" for name in members if not name.startswith("_")}
    parameters = inspect.signature(public).parameters.values()
    facts.add(f"needs {[each.name for each in parameters if each.default is each.empty]}")
    for place, each in enumerate(parameters):
        default = "" if each.default is each.empty else f"={each.default!r}"
        facts.add(f"{'' if each.kind is each.KEYWORD_ONLY else f'{place}: '}{each.name}{default}")
    return facts


def of_command(command):
    """Its options with their defaults, and which of them it needs."""
    options = [each for each in command.params if each.opts[0].startswith("-")]
    needed = [
        each.opts[0] if each in options else "ARGUMENT" for each in command.params if each.required
    ]
    defaults = {f"{name}={each.default!r}" for each in options for name in each.opts}
    return {f"needs {needed}", *defaults}


def keys(value, path=""):
    """Each key of some JSON, and the kind of each value that is not null."""
    if isinstance(value, dict) and path not in BY_CONTENT:
        for key, item in value.items():
            yield from keys(item, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif value is not None:
        yield f"{path}: {type(value).__name__.replace('int', 'float')}"
        return
    yield path


def of_files(folder, name):
    """The files under `folder / name`, each with its columns or keys."""
    facts = defaultdict(set)
    for path in (folder / name).rglob("[!.]*.*"):
        subject = path.relative_to(folder).as_posix()
        if "/runs/" in subject or name == "schema":
            continue
        facts[f"{name}/"].add(subject.partition("/")[2])
        if path.suffix == ".csv":
            with path.open(encoding="utf-8-sig") as file:
                facts[subject] = {*next(csv.reader(file))}
        elif path.suffix == ".json":
            facts[subject] = {*keys(json.loads(path.read_bytes()))}
        elif path.suffix in (".gpkg", ".shp", ".geojson"):
            for layer, _ in pyogrio.list_layers(path):
                facts[f"{subject} {layer}"] = {*pyogrio.read_info(path, layer)["fields"]}
    return facts


def of_schema(schema):
    """A scenario's keys, each with its default and the words that it may be."""
    facts = set()

    def walk(node, path):
        if "$ref" in node:
            walk(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        facts.update(f"{path}={word!r}" for word in node.get("enum", ()))
        if node.get("default") not in (None, [], {}) and not isinstance(node["default"], dict):
            facts.add(f"{path} is {node['default']!r}")
        for key, item in node.get("properties", {}).items():
            facts.add(own := f"{path}.{key}".lstrip("."))
            walk(item, own)
        for item in node.get("anyOf", ()):
            walk(item, path)
        for inner in (node.get("items"), node.get("additionalProperties")):
            if isinstance(inner, dict):
                walk(inner, f"{path}.*")

    walk(schema, "")
    return {"scenario": facts}


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        found = interface(Path(scratch))
    lines = (f"{json.dumps(key)}: {json.dumps(sorted(own))}" for key, own in sorted(found.items()))
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    (HERE / "interfaces" / f"{snowroute.__version__}.json").write_text(text, encoding="utf-8")
