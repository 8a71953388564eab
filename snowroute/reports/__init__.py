"""Maps, route books, charts and exports. Draws plans and tables, and computes none."""

from snowroute.reports.qgis import style_geopackage
from snowroute.reports.route_map import write_map

__all__ = ["style_geopackage", "write_map"]
