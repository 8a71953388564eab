"""Lower bounds on total time and on trucks, valid whatever the clock does to the speeds.

Start at `bounder`. `junctions` makes turns free, `simple` bounds deadhead at once, and `slots`
shares the work among the storm's periods. Given time, `timed` and `shrinking` prepare a graph for
the linear program of `clock_flow`, which `cuts` tightens round by round.
"""

from snowroute.routing.bounds.bounder import Bounder, LowerBound, lower_bound

__all__ = ["Bounder", "LowerBound", "lower_bound"]
