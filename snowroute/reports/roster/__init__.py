"""The page, the workbook and the CSV of a storm roster."""

from snowroute.reports.roster.report import write_roster

__all__ = ["write_roster"]
