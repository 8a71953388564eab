"""Reading trucks' logs. Start at `reading.read_fixes`; `table` and `gpx` are the two formats."""

from snowroute.tracking.fixes.clock import LocalClock, local_clock
from snowroute.tracking.fixes.reading import FixLog, read_fixes

__all__ = ["FixLog", "LocalClock", "local_clock", "read_fixes"]
