"""Trade-off charts: a numbered point for each scenario, with its range over the seeds."""

import base64
import io
from collections.abc import Iterator
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from snowroute.reports.colours import ALERT, INK, MUTED, PALETTE, ROAD
from snowroute.reports.comparison.model import Comparison, Figure, Measure, Row

_TRADE_OFFS = (
    ("trucks", "clear_minutes"),
    ("trucks", "truck_hours"),
    ("truck_hours", "clear_minutes"),
    ("cost", "clear_minutes"),
    ("trucks", "on_time_percent"),
)
_AGAINST_A_SWEPT_KEY = ("trucks", "truck_hours", "clear_minutes")
_MOST_LABELS = 40
_NEAR = 0.06  # of the chart's width and height
_STYLE = {
    "font.size": 9,
    "svg.hashsalt": "snowroute",  # the same comparison gives the same page
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": ROAD,
    "axes.formatter.useoffset": False,
    "axes.labelcolor": MUTED,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
}


class Chart(NamedTuple):
    title: str
    image: str  # a data URI


class _Point(NamedTuple):
    number: int
    x: Figure
    y: Figure
    flagged: bool


def charts(comparison: Comparison) -> list[Chart]:
    """Those that have something to show."""
    drawn = []
    for x, y in _axes(comparison):
        points = list(_points(comparison.rows, x, y))
        if len({point.x.value for point in points}) > 1:
            with mpl.rc_context(_STYLE):  # type: ignore[arg-type]
                drawn.append(_chart(x, y, points))
    return drawn


def _axes(comparison: Comparison) -> list[tuple[Measure, Measure]]:
    measures = {measure.key: measure for measure in comparison.measures}
    baseline = comparison.rows[0]
    swept = [
        Measure(column, key, "", 1)
        for column, key in zip(baseline.sweep_columns(), baseline.swept, strict=True)
    ]
    return [
        *((measures[x], measures[y]) for x, y in _TRADE_OFFS),
        *((x, measures[y]) for x in swept for y in _AGAINST_A_SWEPT_KEY),
    ]


def _points(rows: list[Row], x: Measure, y: Measure) -> Iterator[_Point]:
    for number, row in enumerate(rows, 1):
        figures = row.figures | _swept_numbers(row)
        if x.key in figures and y.key in figures:
            yield _Point(number, figures[x.key], figures[y.key], bool(row.flags))


def _swept_numbers(row: Row) -> dict[str, Figure]:
    return {
        key: Figure(value, value, value)
        for key, value in row.sweep_columns().items()
        if not isinstance(value, str)
    }


def _chart(x: Measure, y: Measure, points: list[_Point]) -> Chart:
    canvas = Canvas(figsize=(4.2, 3), layout="constrained")
    axes = canvas.add_subplot(xlabel=x.heading, ylabel=y.heading)
    across, up = [point.x for point in points], [point.y for point in points]
    axes.hlines([f.value for f in up], [f.low for f in across], [f.high for f in across], ROAD)
    axes.vlines([f.value for f in across], [f.low for f in up], [f.high for f in up], ROAD)
    for marker, colour, chosen in (
        ("o", PALETTE[0], [p for p in points if p.number > 1 and not p.flagged]),
        ("^", ALERT, [p for p in points if p.number > 1 and p.flagged]),
        ("s", INK, [p for p in points if p.number == 1]),
    ):
        xs, ys = [p.x.value for p in chosen], [p.y.value for p in chosen]
        axes.scatter(xs, ys, marker=marker, color=colour, zorder=3)
    for near in _crowds(points) if len(points) <= _MOST_LABELS else ():
        label = ", ".join(str(point.number) for point in near[:4]) + "…" * (len(near) > 4)
        place = max(p.x.value for p in near), max(p.y.value for p in near)
        axes.annotate(label, place, (5, 4), textcoords="offset points", color=INK)
    for axis, figures in ((axes.xaxis, across), (axes.yaxis, up)):
        whole = all(figure.value % 1 == 0 for figure in figures)
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1))
    axes.margins(0.12)
    svg = io.BytesIO()
    canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    image = f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
    return Chart(f"{y.label} against {x.label.lower()}", image)


def _crowds(points: list[_Point]) -> list[list[_Point]]:
    """Points so near each other that they must share a label."""
    places = np.array([(point.x.value, point.y.value) for point in points])
    ends = [(p.x.low, p.y.low) for p in points] + [(p.x.high, p.y.high) for p in points]
    near = (np.abs(places[:, None] - places) <= _NEAR * np.ptp(ends, axis=0)).all(axis=2)
    crowds: dict[int, list[_Point]] = {}
    for index, point in enumerate(points):
        first = next((first for first in crowds if near[index, first]), index)
        crowds.setdefault(first, []).append(point)
    return list(crowds.values())
