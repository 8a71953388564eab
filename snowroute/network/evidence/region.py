"""Guessing the units and the side of the road from where the roads lie."""

import shapely

# Rough outlines in longitude and latitude: what they give is marked as a guess.
_UNITED_STATES = shapely.union_all(
    [
        shapely.Polygon(
            [
                *(
                    (-126, 48.3),
                    (-123.2, 48.3),
                    (-123.1, 49),
                    (-95, 49),
                    (-89.5, 48),
                    (-84.3, 46.5),
                ),
                *((-82.4, 45.3), (-82.4, 43), (-83.1, 42.3), (-83, 41.7), (-78.9, 42.85)),
                *((-79.1, 43.4), (-76.8, 43.6), (-74.8, 45), (-71.5, 45), (-69.2, 47.4)),
                *((-67.8, 47.1), (-67.8, 45.7), (-66, 44), (-80, 24), (-97, 25.9), (-106.5, 31.7)),
                *((-111, 31.3), (-118, 32.6), (-126, 40)),
            ]
        ),
        shapely.box(-180, 18, -141, 72),  # Alaska and Hawaii
    ]
)
_KEEPING_LEFT = shapely.union_all(
    [
        shapely.Polygon([(-11, 49.8), (-1, 50), (1.5, 51), (2.2, 53), (0, 61), (-11, 61)]),
        shapely.Polygon([(128, 30), (130, 34), (140, 46), (146, 45), (143, 30)]),  # Japan
        shapely.box(112, -48, 179, -10),  # Australia and New Zealand
    ]
)


def units_at(lon: float, lat: float) -> str:
    """The units likely to be used at a place: "us" or "metric"."""
    return "us" if shapely.contains_xy(_UNITED_STATES, lon, lat) else "metric"


def keeps_left(lon: float, lat: float) -> bool:
    """Whether traffic at a place is likely to drive on the left."""
    return bool(shapely.contains_xy(_KEEPING_LEFT, lon, lat))
