"""The page, the workbook and the CSV of a comparison."""

from snowroute.reports.comparison.report import write_comparison

__all__ = ["write_comparison"]
