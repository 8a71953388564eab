"""Maps, route books, charts and exports. Draws plans and tables, and computes none.

Start at `route_map` for a plan's map, and at `exports` for the files that are handed out. `page` is
the frame of every HTML page, `wording` puts figures into words, and `directions` turns legs into a
driver's instructions. The pages about other things than one plan are in `faults`, `comparison`,
`tracking` and `fleet`.
"""

from snowroute.reports.qgis import style_geopackage
from snowroute.reports.route_map import write_map

__all__ = ["style_geopackage", "write_map"]
