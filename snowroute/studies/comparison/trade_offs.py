"""Which measures of a comparison are charted against each other."""

from collections.abc import Iterator

from snowroute.reports.comparison.charts import Chart, ChartPoint, Coordinate, draw_chart
from snowroute.studies.comparison.table import Comparison, ComparisonRow, Measure

_TRADE_OFFS = (
    ("trucks", "clear_minutes"),
    ("trucks", "truck_hours"),
    ("truck_hours", "clear_minutes"),
    ("cost", "clear_minutes"),
    ("trucks", "on_time_percent"),
)
_AGAINST_A_SWEPT_KEY = ("trucks", "truck_hours", "clear_minutes")


def trade_off_charts(comparison: Comparison) -> list[Chart]:
    """A chart for each trade-off and swept key in which the scenarios differ."""
    charts = []
    for x, y in _axes(comparison):
        points = list(_points(comparison.rows, x, y))
        if len({point.x.value for point in points}) > 1:
            title = f"{y.label} against {x.label.lower()}"
            charts.append(draw_chart(title, x.heading, y.heading, points))
    return charts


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


def _points(rows: list[ComparisonRow], x: Measure, y: Measure) -> Iterator[ChartPoint]:
    for number, row in enumerate(rows, 1):
        places = {key: Coordinate(f.value, f.low, f.high) for key, f in row.figures.items()}
        places |= _swept_numbers(row)
        if x.key in places and y.key in places:
            yield ChartPoint(number, places[x.key], places[y.key], bool(row.flags))


def _swept_numbers(row: ComparisonRow) -> dict[str, Coordinate]:
    return {
        key: Coordinate(value, value, value)
        for key, value in row.sweep_columns().items()
        if not isinstance(value, str)
    }
