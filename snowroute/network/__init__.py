"""From road files to a directed graph with turns."""

from snowroute.network.build import build_network
from snowroute.network.model import Network

__all__ = ["Network", "build_network"]
