"""The faults in a drawing that keep trucks from roads."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from snowroute.network.geometry import groups
from snowroute.network.graph import drivable_parts
from snowroute.network.readers.source import Source
from snowroute.network.topology.crossings import crossings_of
from snowroute.network.topology.loose_ends import near_misses
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario.turns_schema import Turns

NEAR_MISS_METRES = 10

# Each kind of fault, the worst first, and what it means.
FAULTS = {
    "cut off": "Not connected to the main network.",
    "one-way trap": "A truck cannot get in, or cannot get out again.",
    "near miss": f"A dead end within {NEAR_MISS_METRES} m of another road, and not joined to it.",
    "crossing": "Two roads cross with no junction: a bridge, or see `roads.join_crossings`.",
    "gap closed": "An end that lay on or beside another line, and that snowroute joined to it.",
    "drawn twice": "Counted once.",
}


@dataclass(frozen=True)
class Health:
    """How well the roads hang together. Shares are of the length of the open roads, from 0 to 1."""

    parts: int  # how many groups of open roads there are with no road between them
    connected_share: float  # in the largest connected part
    drivable_share: float  # that a truck can reach and leave, given one-ways and turns
    faults: gpd.GeoDataFrame  # `fault`, `road_id`, `road_name`, `metres` (a length or a gap)


def health_of(source: Source, pieces: Pieces, rules: Turns) -> Health:
    """Find the roads that trucks cannot use under these `rules` of turning, and why."""
    roads = pieces.roads
    is_open = ~roads["closed"].to_numpy()
    metres = roads["metres"].to_numpy() * is_open
    part = groups(len(pieces.nodes), *roads.loc[is_open, ["u", "v"]].to_numpy().T)[roads["u"]]
    connected = part == np.bincount(part, metres).argmax()
    strong = drivable_parts(source, pieces, rules)
    largest = np.bincount(strong + 1, metres * (strong >= 0) * connected).argmax() - 1
    drivable = (strong == largest) & (strong >= 0)
    misses = near_misses(pieces.mesh, pieces.plane, NEAR_MISS_METRES)
    found = {
        "cut off": roads[is_open & ~connected],
        "one-way trap": roads[is_open & connected & ~drivable],
        "near miss": _points(pieces, misses[misses["loose"]]),
        "crossing": _crossings(source, pieces),
        "gap closed": _points(pieces, pieces.joins),
        "drawn twice": pieces.twins,
    }
    columns = ["feature", "metres", "geometry"]
    faults = pd.concat([rows[columns].assign(fault=kind) for kind, rows in found.items()])
    faults = faults.join(pieces.attributes[["road_id", "road_name"]], on="feature").reset_index(
        drop=True
    )
    return Health(
        parts=len(np.unique(part[is_open])),
        connected_share=float(metres[connected].sum() / metres.sum()),
        drivable_share=float(metres[drivable].sum() / metres.sum()),
        faults=faults[["fault", "road_id", "road_name", "metres", "geometry"]],
    )


def _crossings(source: Source, pieces: Pieces) -> gpd.GeoDataFrame:
    found = crossings_of(pieces.mesh, pieces.plane)
    if source.way_nodes is not None:  # its nodes say which are bridges
        found = found.iloc[:0]
    points = shapely.points(found[["lon", "lat"]].to_numpy())
    return gpd.GeoDataFrame(found.assign(metres=0.0), geometry=points, crs=4326)


def _points(pieces: Pieces, misses: pd.DataFrame) -> gpd.GeoDataFrame:
    nearest = misses.sort_values(["end", "gap"]).drop_duplicates("end")
    points = shapely.points(pieces.mesh.points[nearest["end"]])
    return gpd.GeoDataFrame(nearest.rename(columns={"gap": "metres"}), geometry=points, crs=4326)
