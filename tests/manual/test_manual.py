"""The manual's examples run, its links lead somewhere, and its limits are the code's."""

import re
import shlex
import shutil
import textwrap
import tomllib
from pathlib import Path
from pkgutil import resolve_name

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import snowroute
from snowroute.cli import app

ROOT = Path(__file__).parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted(
        [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("network_data/*.md")]
    )
}
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
# The installation benchmark runs the README's commands, and the transit tests that page's.
RUN_ELSEWHERE = ("README.md", "docs/transit.md")
QUICKLY = {
    "plan": ["--generations=1", "--threads=1"],
    "compare": ["--generations=1", "--threads=1", "--seeds=1"],
    "hire": ["--generations=1", "--threads=1", "--seeds=1"],
}


def blocks(page):
    return [(kind, textwrap.dedent(text)) for kind, text in BLOCK.findall(PAGES[page])]


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if p not in RUN_ELSEWHERE and re.search("```(sh|python)\n", PAGES[p])],
)
def test_a_pages_examples_run_in_order(page, tmp_path, monkeypatch):
    for folder in ("scenarios", "network_data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    for kind, text in blocks(page):
        if kind == "python":
            exec(re.sub(r"\bseconds=\d+", "generations=1", text), {"__name__": "__main__"})
        elif kind == "toml" and (named := re.match(r"# (\S+\.toml)\n", text)):
            Path(named[1]).write_text(text, encoding="utf-8")
        for line in text.splitlines() if kind == "sh" else ():
            program, *words = shlex.split(re.sub(r" --seconds \S+", "", line))
            words += QUICKLY.get(words[0], [])
            result = CliRunner().invoke(app, words, catch_exceptions=False)
            assert (program, result.exit_code) == ("snowroute", 0), f"{line}\n{result.output}"


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_their_options_exist_and_scenarios_parse(page):
    commands = get_command(app).commands
    code = [text for _, text in blocks(page)] + BLOCK.sub("", PAGES[page]).split("`")[1::2]
    for name, rest in re.findall(r"^snowroute ([a-z]+)(.*)", "\n".join(code), re.MULTILINE):
        known = {"--help", *(option for each in commands[name].params for option in each.opts)}
        assert set(re.findall(r" (--[a-z-]+)", rest)) <= known, f"snowroute {name}{rest}"
    for kind, text in blocks(page):
        assert kind != "toml" or tomllib.loads(text)


def anchors(text):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", PAGES[page])):
        name, _, anchor = link.partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target.read_text(encoding="utf-8")), link


def test_every_page_is_linked_from_the_contents():
    index = PAGES["README.md"] + PAGES["docs/index.md"]
    assert [p for p in PAGES if p.startswith("docs/") and f"{Path(p).name})" not in index] == []


@pytest.mark.parametrize("page", ["docs/methods.md", "docs/architecture.md"])
def test_the_code_that_a_page_names_exists(page):
    paths = re.findall(r"`([\w/-]+(?:/|\.py))`", PAGES[page])
    assert paths
    assert [
        p
        for p in paths
        if not ((ROOT / p).exists() or any((ROOT / "snowroute").rglob(p.rstrip("/"))))
    ] == []


def test_the_python_page_has_every_public_name():
    for name in snowroute.__all__:
        assert getattr(snowroute, name).__name__ == name
        assert re.search(rf"`{name}[`(]", PAGES["docs/python.md"]), name


LIMITS = {
    "Features in a layer": "files.gis.layers:MAX_FEATURES",
    "Vertices of": "network.topology.mesh:MAX_VERTICES",
    "Passes": "tasks.passes:MAX_PASSES",
    "Depots and stores": "scenario.consistency:MAX_SITES",
    "Classes": "scenario.consistency:MAX_CLASSES",
    "Truck types": "scenario.consistency:MAX_TRUCK_TYPES",
    "An instance": "routing.instances.reading:MAX_INSTANCE_BYTES",
    "Lines at one junction": "network.topology.pieces:MAX_JUNCTION_ROADS",
    "A road file": "files.gis.files:MAX_FILE_BYTES",
    "Files in an archive": "files.gis.files:MAX_ARCHIVE_MEMBERS",
    "A GeoJSON file": "files.gis.files:MAX_GEOJSON_BYTES",
    "A download": "network.readers.download:MAX_DOWNLOAD_KM2",
    "Segments in": "network.readers.travel_table:MAX_TABLE_SEGMENTS",
    "A scenario file": "scenario.toml_text:MAX_SCENARIO_BYTES",
    "Files in a chain": "scenario.loading:MAX_EXTENDS",
    "Periods in": "scenario.values:MAX_PERIODS",
    "Time windows": "scenario.schema:MAX_WINDOWS",
    "A CSV": "files.tables.grids:MAX_TABLE_BYTES",
    "GPS fixes": "tracking.fixes.rows:MAX_FIXES",
    r"Rows of a table(?= \|)": "files.tables.grids:MAX_TABLE_ROWS",
    "Rows of a table of edits": "existing_routes.edits.table:MAX_EDITS",
    "Turnarounds": "scenario.consistency:MAX_TURNAROUNDS",
    "Cells of a table": "files.tables.grids:MAX_TABLE_CELLS",
    "Rows of a GTFS": "transit.gtfs.feed:MAX_FEED_ROWS",
    "Columns of a GTFS": "transit.gtfs.feed:MAX_FEED_COLUMNS",
    "Runs in": "studies.comparison.variants:MAX_RUNS",
    "Random storms": "studies.risk:MAX_DRAWS",
    "Hours of a roster": "studies.roster.build:MAX_HOURS",
    "Trips in a roster": "cycles.rostering:MAX_RUNS",
    "A GTFS feed": "transit.gtfs.feed:MAX_FEED_BYTES",
    "Trips in a timetable": "transit.timetable:MAX_TRIPS",
    "Terminals": "transit.terminals:MAX_TERMINALS",
    "Garages": "transit.garages:MAX_GARAGES",
    "Layovers in": "transit.layovers:MAX_LAYOVER_ROWS",
    "Possible deadheads": "fleet.deadheads.connections:MAX_ARCS",
    "Vehicles": "fleet.maintenance.stays:MAX_VEHICLES",
}


def test_the_stated_limits_are_those_enforced():
    for words, name in LIMITS.items():
        figure, unit = re.search(
            rf"\| {words}.*\| ([\d,]+) ?(\w*)", PAGES["docs/limits.md"]
        ).groups()
        stated = int(figure.replace(",", "")) * {"MB": 10**6, "GB": 10**9}.get(unit, 1)
        assert stated == resolve_name(f"snowroute.{name}"), words
