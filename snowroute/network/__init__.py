"""From road files to a directed graph with turns.

Start at `build`, which shows the stages: `readers` reads the lines, `classes` and `areas` say what
each is, `topology` finds the junctions, `sites` places the depots and `graph` lists arcs and turns.
The result is `model.Network`. `diagnostics` is the work behind `inspect` and `init`.
"""

from snowroute.network.build import build_network
from snowroute.network.model import Network

__all__ = ["Network", "build_network"]
