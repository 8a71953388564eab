"""Reading roads from GIS layers, OpenStreetMap and travel tables.

Start at `reading.read_source`. `osm` reads an extract, which `download` fetches from the `servers`.
`exports` and `overture` turn other forms of OpenStreetMap into the same tags.
"""
