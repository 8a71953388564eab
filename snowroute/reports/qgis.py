"""Default QGIS styles for a GeoPackage of a plan's layers."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyogrio

from snowroute.plans.plan import Plan
from snowroute.reports import colours
from snowroute.reports.page import render
from snowroute.reports.wording import route_tags, route_title


class _StyledRoute(NamedTuple):
    number: int
    title: str
    tag: str  # what its badge says, as a string in QGIS's expression language
    colour: str
    middle: float  # how far along its line half of its service is done, as a share


def style_geopackage(plan: Plan, path: Path, colour_of: Mapping[int, str] | None = None) -> None:
    """Add the table `layer_styles`, from which QGIS takes each layer's look on opening it.

    `colour_of` gives each route's colour by its number; by default, that on the plan's map.
    """
    routes = list(_styled_routes(plan, colour_of or colours.route_colours(plan.legs, plan.roads)))
    side = -1 if plan.scenario.turns.drive_on == "left" else 1
    styles = pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer,
            "f_geometry_column": pyogrio.read_info(path, layer=layer)["geometry_name"],
            "styleName": "snowroute",
            "styleQML": render(
                "templates/style.qml", layer=layer, routes=routes, colours=colours, side=side
            ),
            "styleSLD": "",
            "useAsDefault": True,
            "description": plan.credit,
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp(0),  # so that any style of the user's is newer
        }
        for layer, geometry_type in pyogrio.list_layers(path)
        if geometry_type
    )
    pyogrio.write_dataframe(styles, path, layer="layer_styles", driver="GPKG")


def _styled_routes(plan: Plan, colour_of: Mapping[int, str]) -> Iterator[_StyledRoute]:
    names = plan.routes.set_index("route")["name"]
    tags = route_tags(names.tolist())
    for number, legs in plan.legs.groupby("route"):
        lengths, name = legs["distance"].to_numpy(), names[number]
        served = (lengths * (legs["action"] == "service").to_numpy()).cumsum()
        leg = served.searchsorted(served[-1] / 2)
        middle = (lengths[:leg].sum() + lengths[leg] / 2) / (lengths.sum() or 1)
        literal = tags[name].replace("\\", "\\\\").replace("'", "''")
        yield _StyledRoute(
            number, route_title(name), f"'{literal}'", colour_of[number], round(middle, 4)
        )
