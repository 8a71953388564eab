"""Reading roads from GIS layers, OpenStreetMap and travel tables. Start at `reading`."""
