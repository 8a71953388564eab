"""A scenario as it is being set up: each change is tried on the roads, then written."""

from copy import deepcopy
from dataclasses import dataclass, replace

import geopandas as gpd

from snowroute.common.phrases import listed
from snowroute.editor.changes import Groundwork, SetupChange
from snowroute.editor.disk import ConflictError
from snowroute.editor.jobs import collected_warnings
from snowroute.editor.variant import Remarks, VariantFile, as_read_back
from snowroute.errors import InputError
from snowroute.network.build import network_of, scenario_pieces
from snowroute.network.doubt import Doubt
from snowroute.network.model import Network
from snowroute.network.readers.reading import read_source, roads_only
from snowroute.network.readers.source import Source
from snowroute.network.road_changes import changed_by, with_road_changes
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario import Scenario
from snowroute.scenario.loading import Keys, load_draft, stated_keys

_STREETS_NAMED = 6


@dataclass(frozen=True)
class _Drawing:
    """The roads as read and cut, which takes long and which most changes leave as it is."""

    depends_on: object
    source: Source
    pieces: Pieces  # without `road_changes`
    warnings: list[str]


@dataclass(frozen=True)
class Standing:
    """One state of the set-up."""

    keys: Keys  # the variant's own
    scenario: Scenario
    source: Source
    roads: gpd.GeoDataFrame  # the network's or, without one, the pieces with every change
    network: Network | None  # none while there is an `obstacle`
    obstacle: str  # why no plan can be made yet, such as a depot far from any road
    warnings: list[str]

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What the scenario leaves open about its road file."""
        return self.network.doubts if self.network else ()


class SetUp:
    """The scenario in `file`, with undo and redo. A change that is refused leaves no trace."""

    def __init__(self, file: VariantFile) -> None:
        self.file = file
        self._drawing: _Drawing | None = None
        self._standing: Standing | None = None
        self._read()

    @property
    def standing(self) -> Standing:
        """The set-up as it is now, on its roads."""
        return self._standing or self.read_roads()

    def read_roads(self) -> Standing:
        """Lay the scenario on its roads, which takes seconds and so waits until it is needed."""
        self._standing = self._try(self._keys)
        return self._standing

    @property
    def can_undo(self) -> bool:
        """Whether a change of this sitting is in force."""
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        """Whether one was undone, and nothing changed since."""
        return bool(self._redo)

    def change(self, change: SetupChange) -> None:
        """Make a change, or raise `InputError` with the reason why not."""
        now, keys = self.standing, deepcopy(self.standing.keys)
        assert self._drawing is not None
        if not self.file.path.exists():  # so that a comparison tells the two apart
            keys["name"] += " (edited)"
        roads, features = self._drawing.pieces.roads, now.source.features
        change.apply(keys, Groundwork(now.scenario, self.inherited, roads, features, now.doubts))
        after = self._try(_without_empty_tables(keys))
        if after.obstacle and after.scenario.depots and not (now.obstacle and now.scenario.depots):
            raise InputError(after.obstacle)
        self._adopt(after)
        self._undo.append(now.keys)
        self._redo.clear()

    def undo(self) -> None:
        """Take back the last change, if there is one."""
        self._step(self._undo, self._redo)

    def redo(self) -> None:
        """Make the change that was last undone, if there is one."""
        self._step(self._redo, self._undo)

    def streets_of(self, standing: Standing, name: str) -> str:
        """The names of the roads that one of `road_changes` is about, the longest first."""
        change, roads = standing.scenario.road_changes[name], standing.roads
        hit = roads[changed_by(name, change, roads, standing.source.features)]
        metres = hit.groupby(hit["road_name"].replace("", "unnamed roads"))["metres"].sum()
        return listed(metres.sort_values(ascending=False).index, _STREETS_NAMED)

    def _read(self) -> None:
        keys, path = self.file.read(), self.file.path
        if not path.exists():  # so that a fault in the user's own file is told by its name
            keys["name"] = load_draft(self.file.opened_on).name
        self.inherited = stated_keys(path, {k: v for k, v in keys.items() if k == "extends"})
        self._keys, self.scenario = keys, load_draft(path, as_read_back(keys))
        self._standing = None
        self._undo: list[Keys] = []
        self._redo: list[Keys] = []

    def _step(self, source: list[Keys], target: list[Keys]) -> None:
        if source:
            before = self.standing.keys
            self._adopt(self._try(source[-1]))
            source.pop()
            target.append(before)

    def _adopt(self, standing: Standing) -> None:
        remarks: Remarks = {
            ("road_changes", name): self.streets_of(standing, name)
            for name in standing.keys.get("road_changes", ())
        }
        try:
            self.file.write(standing.keys, remarks)
        except ConflictError:
            self._read()
            raise
        self._keys, self.scenario, self._standing = standing.keys, standing.scenario, standing

    def _try(self, keys: Keys) -> Standing:
        scenario = load_draft(self.file.path, as_read_back(keys))
        drawing = self._drawn(scenario)
        source, network, obstacle = drawing.source, None, ""
        with collected_warnings() as warnings:
            roads = with_road_changes(drawing.pieces.roads, source.features, scenario)
            try:
                network = network_of(scenario, source, replace(drawing.pieces, roads=roads))
                roads = network.roads
            except InputError as error:
                obstacle = str(error)
        if not scenario.depots:
            obstacle = "There is no yard yet. Add one, so that the trucks have somewhere to start."
        warnings += drawing.warnings
        return Standing(keys, scenario, source, roads, network, obstacle, warnings)

    def _drawn(self, scenario: Scenario) -> _Drawing:
        if scenario.roads.table:
            raise InputError(
                f"{self.file.opened_on} has a travel table, and so no roads to set up on a map. "
                "Run `snowroute plan`, and open the editor on the plan's folder."
            )
        sectors = [(name, depot.sectors) for name, depot in scenario.depots.items()]
        has_sectors = bool(scenario.roads.sector or scenario.roads.sector_areas)
        depends_on = (scenario.roads, scenario.classes, scenario.closures, has_sectors and sectors)
        if self._drawing is None or self._drawing.depends_on != depends_on:
            with collected_warnings() as warnings:
                source = roads_only(read_source(scenario.roads), scenario.roads)
                pieces = scenario_pieces(scenario.model_copy(update={"road_changes": {}}), source)
            self._drawing = _Drawing(depends_on, source, pieces, warnings)
        return self._drawing


def _without_empty_tables(keys: Keys) -> Keys:
    return {key: value for key, value in keys.items() if value not in ({}, [])}
