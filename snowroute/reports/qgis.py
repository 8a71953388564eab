"""Default QGIS styles for the layers of `routes.gpkg`."""

from pathlib import Path

import pandas as pd
import pyogrio

from snowroute.plans.plan import Plan
from snowroute.reports import colours
from snowroute.reports.page import render
from snowroute.reports.wording import route_title


def style_geopackage(plan: Plan, path: Path) -> None:
    """Add the table `layer_styles`, from which QGIS takes each layer's look on opening it."""
    colour_of = colours.route_colours(plan.legs, plan.roads)
    routes = [
        (route.route, route_title(route.name), colour_of[route.route])
        for route in plan.routes.itertuples()
    ]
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
            "update_time": pd.Timestamp(
                0
            ),  # QGIS sorts by it, and any style of the user's is newer
        }
        for layer in ("roads", "routes", "legs", "depots", "unserved")
    )
    pyogrio.write_dataframe(styles, path, layer="layer_styles", driver="GPKG")
