"""Fixes generated from a plan, and how much of the plan a matched path gives back.

Nothing here uses the matcher's code.
"""

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from snowroute import Plan
from snowroute.scenario import rules_of

_EARTH = Geod(ellps="WGS84")


def generated_fixes(
    plan: Plan, seconds: float, noise: float, *, day: str = "2026-01-10", seed: int = 0
) -> pd.DataFrame:
    """A fix of each route's truck every so many seconds, `noise` metres off along each axis.

    `noise` is a standard deviation. Trucks stand at their depots for a fix before and after.
    """
    rng, start = np.random.default_rng(seed), pd.Timestamp(f"{day} {plan.scenario.start}")
    flat, trucks = plan.legs.to_crs(plan.legs.estimate_utm_crs()), []
    for route, legs in flat.groupby("route"):
        begins, ends = legs["start_min"].to_numpy() * 60, legs["end_min"].to_numpy() * 60
        first = begins[0] - rng.uniform(0, seconds)
        times = np.arange(first, ends[-1] + seconds, seconds).round()
        leg = np.searchsorted(ends, times).clip(max=len(legs) - 1)
        sets_off = (begins + legs["turn_seconds"].to_numpy())[leg]
        kinds = legs[["class", "action"]].iloc[leg]
        entered, now, left = (_odometer(plan, kinds, at) for at in (sets_off, times, ends[leg]))
        share = ((now - entered) / np.maximum(left - entered, 1e-9)).clip(0, 1)
        points = legs.geometry.iloc[leg].interpolate(share, normalized=True).to_crs(plan.legs.crs)
        east, north = rng.normal(0, noise, (2, len(times)))
        bearing = np.degrees(np.arctan2(east, north))
        lon, lat, _ = _EARTH.fwd(*shapely.get_coordinates(points).T, bearing, np.hypot(east, north))
        columns = {
            "truck": f"T{route}",
            "time": start + pd.to_timedelta(times, "s"),
            "lat": lat.round(6),
            "lon": lon.round(6),
            "blade": np.where(legs["action"].to_numpy()[leg] == "service", "down", "up"),
        }
        trucks.append(pd.DataFrame(columns))
    return pd.concat(trucks, ignore_index=True)


def _odometer(plan: Plan, kinds: pd.DataFrame, seconds: np.ndarray) -> np.ndarray:
    """How far a truck gets by each of `seconds`, at the speeds of that row's class and action."""
    rules, metres = rules_of(plan.scenario), np.zeros(len(seconds))
    for (name, action), rows in kinds.groupby(["class", "action"]).indices.items():
        if name:
            speeds = rules.speeds(name, action == "service")
            edges = np.append(np.arange(len(speeds)) * rules.period, 1e9)
            reach = np.append(0, np.cumsum(speeds * np.diff(edges)))
            metres[rows] = np.interp(seconds[rows], edges, reach)
    return metres


def given_back(plan: Plan, legs: pd.DataFrame) -> tuple[float, float]:
    """The shares of the plan's length that `legs` give back, and that they invent.

    Length counts by truck, piece and direction, as often as it was driven.
    """
    driven = plan.legs[plan.legs["piece"] >= 0]
    driven = driven.assign(truck="T" + driven["route"].astype(str))
    true, found = (
        table.groupby(["truck", "piece", "forward"])["distance"].sum() for table in (driven, legs)
    )
    surplus = found.sub(true, fill_value=0)
    return 1 + surplus.clip(upper=0).sum() / true.sum(), surplus.clip(lower=0).sum() / true.sum()


def speed_errors(plan: Plan, speeds: pd.DataFrame) -> pd.Series:
    """Each measured speed over the scenario's, less 1, where the period's sample is not thin."""
    errors = []
    for name, rows in speeds.groupby("class"):
        for kind in ("service", "deadhead"):
            stated = np.atleast_1d(getattr(plan.scenario.classes[name], f"{kind}_speed") or np.nan)
            true = stated[np.arange(len(rows)).clip(max=len(stated) - 1)]
            errors.append((rows[f"{kind}_speed"] / true - 1)[rows[f"{kind}_basis"] == "period"])
    return pd.concat(errors)
