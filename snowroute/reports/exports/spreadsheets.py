"""Excel and CSV."""

from pathlib import Path

import pandas as pd

from snowroute.files.tables import write_csv
from snowroute.reports.exports import tables
from snowroute.reports.handout import Handout
from snowroute.reports.workbook import write_workbook


def write_excel(handout: Handout, folder: Path) -> None:
    """Write one workbook into `folder`, with a sheet for each of the plan's tables."""
    words = handout.words
    sheets = {name.title(): table for name, table in _tables(handout).items()}
    by_ending = {
        "distance": f'0.00" {words.distance_unit}"',
        "salt": f'#,##0" {words.mass_unit}"',
        "_min": "0.0",
        "minutes": "0.0",
        "metres": "0",
        "cost": "#,##0.00",
    }
    write_workbook(
        folder / handout.file_name("plan", ".xlsx"),
        sheets,
        title=handout.title,
        footer=f"Units: {words.units} · {handout.plan.credit}",
        formats={
            column: number_format
            for table in sheets.values()
            for column in table.columns
            for ending, number_format in by_ending.items()
            if column.endswith(ending)
        },
    )


def write_csv_files(handout: Handout, folder: Path) -> None:
    """Write a CSV file into `folder` for each of the plan's tables."""
    for name, table in _tables(handout).items():
        cells = table.astype(object).where(table.notna(), "")
        path = folder / handout.file_name(name, ".csv")
        write_csv(path, table.columns, cells.itertuples(index=False))


def _tables(handout: Handout) -> dict[str, pd.DataFrame]:
    plain = {name: layer.drop(columns="geometry") for name, layer in tables.layers(handout).items()}
    return {
        "routes": plain["routes"],
        **tables.roster(handout),
        "directions": tables.directions(handout),
        "roads": tables.roads(handout),
        "legs": plain["legs"],
        "unserved": plain["unserved"],
        "about": tables.about(handout),
    }
