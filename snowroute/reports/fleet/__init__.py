"""The fleet report: one offline page about a timetable's blocks.

Start at `report`, which gathers what `report.html` and the scripts draw. `figures` has the words.
"""

from snowroute.reports.fleet.figures import comparison, headline
from snowroute.reports.fleet.report import write_fleet_report

__all__ = ["comparison", "headline", "write_fleet_report"]
