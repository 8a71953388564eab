"""Trade-off charts: a numbered point for each scenario, with its range over the seeds."""

import base64
import io
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from snowroute.reports.colours import ALERT, INK, MUTED, PALETTE, ROAD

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
    """A drawn chart, ready for a page."""

    title: str  # its caption
    image: str  # a data URI


class Coordinate(NamedTuple):
    """Where a point stands on one axis, and the ends of the bar through it, in the axis's unit."""

    value: float  # of the best seed
    low: float  # the least over all seeds
    high: float  # the greatest


class ChartPoint(NamedTuple):
    """One scenario in a chart."""

    number: int  # its label; 1 is the baseline
    x: Coordinate  # across
    y: Coordinate  # up
    flagged: bool  # marked as not like for like with the baseline


def draw_chart(title: str, x_heading: str, y_heading: str, points: list[ChartPoint]) -> Chart:
    """Draw the points, each with its number and its ranges, under these headings of the axes."""
    with mpl.rc_context(_STYLE):  # type: ignore[arg-type]
        return Chart(title, _image(x_heading, y_heading, points))


def _image(x_heading: str, y_heading: str, points: list[ChartPoint]) -> str:
    canvas = Figure(figsize=(4.2, 3), layout="constrained")
    axes = canvas.add_subplot(xlabel=x_heading, ylabel=y_heading)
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
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def _crowds(points: list[ChartPoint]) -> list[list[ChartPoint]]:
    """Points so near each other that they must share a label."""
    places = np.array([(point.x.value, point.y.value) for point in points])
    ends = [(p.x.low, p.y.low) for p in points] + [(p.x.high, p.y.high) for p in points]
    near = (np.abs(places[:, None] - places) <= _NEAR * np.ptp(ends, axis=0)).all(axis=2)
    crowds: dict[int, list[ChartPoint]] = {}
    for index, point in enumerate(points):
        first = next((first for first in crowds if near[index, first]), index)
        crowds.setdefault(first, []).append(point)
    return list(crowds.values())
