"""The one reader of GIS layers, as people really save them.

Start at `layers.read_layer`, which returns `Features`. `files` finds and checks the data sets in a
path, and `drivers` reads their layers.
"""

from snowroute.files.gis.features import Features
from snowroute.files.gis.layers import LayerInfo, list_layers, read_layer, to_degrees

__all__ = ["Features", "LayerInfo", "list_layers", "read_layer", "to_degrees"]
