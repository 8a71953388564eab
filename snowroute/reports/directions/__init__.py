"""Turn-by-turn directions for the drivers. Start at `steps.directions`.

`streets` knows what meets at each junction, `prompts` decides what to say there, and `landmarks`
says where that is.
"""

from snowroute.reports.directions.steps import UNNAMED, Direction, directions

__all__ = ["UNNAMED", "Direction", "directions"]
