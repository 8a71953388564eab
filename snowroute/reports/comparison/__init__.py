"""The page, the workbook and the CSV of a comparison, and those of a storm roster."""

from snowroute.reports.comparison.report import write_comparison
from snowroute.reports.comparison.roster import write_roster

__all__ = ["write_comparison", "write_roster"]
