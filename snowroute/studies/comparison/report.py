"""`comparison.html`, `comparison.xlsx` and `comparison.csv`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from snowroute.files.tables import write_csv
from snowroute.reports.comparison.maps import draw_maps
from snowroute.reports.page import write_page
from snowroute.reports.wording import Wording
from snowroute.reports.workbook import write_workbook
from snowroute.studies.comparison.table import Comparison, ComparisonRow, Figure
from snowroute.studies.comparison.trade_offs import trade_off_charts


class Preface(NamedTuple):
    """What a study that is built on a comparison puts before it, on the page and in the book."""

    title: str
    kind: str  # as for `write_page`
    template: str  # extends comparison.html
    context: Mapping[str, Any]  # for that template
    sheets: Mapping[str, pd.DataFrame]
    formats: Mapping[str, str]  # of those sheets' columns


def write_comparison(
    comparison: Comparison, folder: Path, *, home: Path, preface: Preface | None = None
) -> None:
    """Write the three files into `folder`, with links to the plans as they will be from `home`."""
    rows = comparison.rows
    maps = draw_maps([(row.name, row.plan) for row in rows])
    links = [row.plan.relative_to(home.absolute()).as_posix() if row.plan else "" for row in rows]
    front = preface or Preface(
        comparison.title, "Comparison", "comparison/comparison.html", {}, {}, {}
    )
    units, credit = Wording(comparison.baseline).units, "; ".join(maps.credits)
    write_page(
        folder / "comparison.html",
        front.template,
        title=front.title,
        kind=front.kind,
        units=units,
        credit=credit,
        data={"plans": maps.plans, "networks": maps.networks},
        comparison=comparison,
        links=links,
        charts=trade_off_charts(comparison),
        mapped=maps.plans,
        **front.context,
    )
    table = _scenarios(comparison, links)
    write_csv(folder / "comparison.csv", table.columns, table.itertuples(index=False))
    formats = {m.heading: f"#,##0.{'0' * m.decimals}".rstrip(".") for m in comparison.measures}
    sheets = {
        **front.sheets,
        "Scenarios": _sheet(comparison, lambda figure: figure.value).assign(
            Remarks=[_remarks(row) for row in rows], Plan=links
        ),
        "Differences": _sheet(comparison, lambda figure: figure.change),
        "Seeds": _seeds(comparison),
    }
    write_workbook(
        folder / "comparison.xlsx",
        sheets,
        title=front.title,
        footer=f"Units: {units} · {credit}",
        formats={**formats, **front.formats},
    )


def _remarks(row: ComparisonRow) -> str:
    return row.reason or " ".join(row.flags)


def _labels(row: ComparisonRow) -> dict[str, Any]:
    return {"name": row.name, **row.sweep_columns()}


def _scenarios(comparison: Comparison, links: list[str]) -> pd.DataFrame:
    """Everything in one table, under headings that suit a script."""
    lines = []
    for row, link in zip(comparison.rows, links, strict=True):
        line = _labels(row) | {"feasible": "yes" if row.figures else "no"}
        line |= {"remarks": _remarks(row), "units": comparison.baseline.units}
        for field in ("value", "change", "low", "high"):
            for measure in comparison.measures:
                heading = measure.key if field == "value" else f"{measure.key}_{field}"
                line[heading] = getattr(row.figures.get(measure.key), field, None)
        lines.append(line | {"plan": link})
    return pd.DataFrame(lines, dtype=object)


def _sheet(comparison: Comparison, pick: Callable[[Figure], float | None]) -> pd.DataFrame:
    measures = comparison.in_use()
    return pd.DataFrame(
        _labels(row)
        | {m.heading: pick(row.figures[m.key]) if m.key in row.figures else None for m in measures}
        for row in comparison.rows
    )


def _seeds(comparison: Comparison) -> pd.DataFrame:
    measures = comparison.in_use()
    return pd.DataFrame(
        _labels(row) | {"seed": seed} | {m.heading: values.get(m.key) for m in measures}
        for row in comparison.rows
        for seed, values in row.seeds.items()
    )
