"""Syracuse's matched distances against its odometers, and its speeds against held-out trucks."""

from pathlib import Path

import numpy as np
import pandas as pd

from snowroute import TrackResult, track_trucks
from snowroute.network import build_network
from snowroute.network.diagnostics.starter import _SPEEDS
from snowroute.plans.layers import roads_layer
from snowroute.scenario import load_scenario, rules_of, units_of
from snowroute.tracking.storm_log import storm_log

_YARD = (-76.1135, 43.0544, -76.1055, 43.0568)  # the public works yard: west, south, east, north
_INIT_KINDS = {"secondary": "main", "local": "local", "other": "freeway"}
_STRETCH_SECONDS = 1800
_LONGEST_PAUSE = 600  # seconds, within a stretch


def odometers(log: pd.DataFrame, result: TrackResult) -> pd.DataFrame:
    """Miles by the odometer and as matched, for trucks that moved with fixes 15 s apart.

    `jumps` counts readings that rose faster than 150 km/h. The yard is on no road, so the last
    ratio leaves out what the odometer and the legs have in it.
    """
    log = log.assign(time=pd.to_datetime(log["messageTime"])).sort_values(["truck_name", "time"])
    trucks = log.groupby("truck_name")
    miles, seconds = trucks["odometer.value"].diff(), trucks["time"].diff().dt.total_seconds()
    miles = miles.where(seconds <= 300, 0)  # driven while the log was silent
    west, south, east, north = _YARD
    inside = log["longitude"].between(west, east) & log["latitude"].between(south, north)
    legs, by = result.legs, log["truck_name"]
    flat = legs.to_crs(legs.estimate_utm_crs())
    in_yard = legs.clip_by_rect(*_YARD).to_crs(flat.crs).length / flat.length
    table = pd.DataFrame(
        {
            "seconds": seconds[miles > 0].groupby(by).median(),
            # The odometer is read less often than the place, so a rise may span a few fixes.
            "jumps": (miles > (seconds + 30) * 42 / 1609).groupby(by).sum(),
            "odometer": miles.groupby(by).sum(),
            "matched": legs.groupby("truck")["distance"].sum(),
            "odometer_outside": miles[~inside].groupby(by).sum(),
            "matched_outside": (legs["distance"] * (1 - in_yard)).groupby(legs["truck"]).sum(),
        }
    )
    table = table[(table["seconds"] < 20) & (table["odometer"] > 5)].drop(columns="seconds")
    table.loc["all without jumps"] = table[table["jumps"] == 0].sum()
    return table.assign(
        ratio=table["matched"] / table["odometer"],
        ratio_outside=table["matched_outside"] / table["odometer_outside"],
    )


def prediction_errors(scenario: str, log: pd.DataFrame, scratch: Path) -> pd.DataFrame:
    """Errors in the time of each half's stretches, at speeds learned from the other half.

    Trucks alternate between the halves in order of name. The learned speeds go through
    `storm.measured_speeds`, as a planner's would.
    """
    loaded = load_scenario(scenario)
    roads = roads_layer(build_network(loaded), rules_of(loaded), units_of(loaded))
    names, mile = sorted(log["truck_name"].unique()), units_of(loaded).metres
    for half in (0, 1):
        log[log["truck_name"].isin(names[half::2])].to_csv(scratch / f"{half}.csv", index=False)
    stretches = []
    for half in (0, 1):
        track_trucks(scenario, scratch / f"{1 - half}.csv", scratch / "learned")
        table = (scratch / "learned" / "speeds.csv").as_posix()
        learned = load_scenario(scenario, [f"storm.measured_speeds={table}"]).classes
        held_out = storm_log(loaded, roads, scratch / f"{half}.csv")
        steps = _in_stretches(held_out.matched.steps)
        hours = ((steps["start"] - held_out.start) % 86400 // 3600).astype(int)
        classes = roads["class"].to_numpy()[steps["piece"]]
        assumed = {name: _SPEEDS["us"][kind] for name, kind in _INIT_KINDS.items()}
        served = {name for name, kind in loaded.classes.items() if kind.service != "none"}
        ways = {
            "learned": {name: kind.service_speed for name, kind in learned.items()},
            "init, first hour": {n: [s[0] if n in served else d] for n, (s, d) in assumed.items()},
            "init, by the hour": {n: s if n in served else [d] for n, (s, d) in assumed.items()},
            "init, deadhead": {name: [deadhead] for name, (_, deadhead) in assumed.items()},
        }
        for way, speeds in ways.items():
            mph = [
                speeds[c][min(h, len(speeds[c]) - 1)] for c, h in zip(classes, hours, strict=True)
            ]
            steps[way] = steps["metres"] / mile / np.array(mph) * 3600
        real = steps.drop_duplicates("step").groupby("stretch")["seconds"]
        errors = steps.groupby("stretch")[list(ways)].sum().div(real.sum(), axis=0) - 1
        stretches.append(errors.assign(dense=real.median() < 20)[real.sum() > 1500])
    errors = pd.concat(stretches)
    samples = {"all": errors, "15 s": errors[errors["dense"]], "sparser": errors[~errors["dense"]]}
    figures = {
        name: pd.DataFrame(
            {
                "stretches": len(e),
                "mean": e.abs().mean(),
                "median": e.abs().median(),
                "bias": e.mean(),
            }
        )
        for name, sample in samples.items()
        for e in [sample.drop(columns="dense")]
    }
    return pd.concat(figures)


def _in_stretches(steps: pd.DataFrame) -> pd.DataFrame:
    """The steps, each with the number of its half hour of one truck's driving."""
    whole = steps.drop_duplicates("step").set_index("step")
    pause = whole["start"] - (whole["start"] + whole["seconds"]).shift()
    spell = ((whole["truck"] != whole["truck"].shift()) | (pause > _LONGEST_PAUSE)).cumsum()
    part = whole["seconds"].groupby(spell).cumsum() // _STRETCH_SECONDS
    return steps.assign(stretch=steps["step"].map(whole.groupby([spell, part]).ngroup()))
