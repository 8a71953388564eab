"""The time zone in which a scenario's `start` is meant."""

import datetime as dt
import math
import re
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo, available_timezones

from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables.moments import zone_offset

_CITY = re.compile(r"^\w\w\t([-+])(\d\d)(\d\d)\d*([-+])(\d{3})(\d\d)\d*\t(\S+)", re.MULTILINE)
_US_ZONES = {"eastern": "New_York", "central": "Chicago", "mountain": "Denver"}
_US_ZONES |= {"pacific": "Los_Angeles"}
# Not the zone of the time at which a forecast was issued.
_IN_A_TITLE = re.compile(
    r"(?<!\d )(?<![AP]M )\b(?:[A-Z][a-z]+/[A-Z][\w/]+|(?:UTC|GMT)(?:[-+][\d:]+)?|[A-Z]{3,4}\b)"
)


def zone_called(name: str) -> dt.tzinfo | None:
    """The zone that "America/Chicago", "Central", "CT", "CST" or "-06:00" names; or None."""
    if "/" not in name and (offset := zone_offset(name)) is not None:
        return dt.timezone(dt.timedelta(seconds=offset))
    zone = name and _zone_names().get(name.strip().casefold().replace(" ", "_"))
    return ZoneInfo(zone) if zone else None


def zone_in_title(title: str) -> str:
    """The name of the first zone in a table's title, such as "All times UTC"; or nothing."""
    return next((name for name in _IN_A_TITLE.findall(title) if _is_surely_a_zone(name)), "")


def _is_surely_a_zone(name: str) -> bool:
    return zone_offset(name) is not None or ("/" in name and zone_called(name) is not None)


@cache
def _zone_names() -> dict[str, str]:
    return {zone.casefold(): zone for zone in available_timezones()} | {
        name: f"America/{city}"
        for word, city in _US_ZONES.items()
        for name in (word, f"{word}_time", f"{word[0]}t")
    }


def named_zone(name: str, setting: str = "`storm.time_zone`") -> dt.tzinfo:
    """The zone that a `setting` names, as "America/Chicago", "CST" or "-06:00" do."""
    if zone := zone_called(name):
        return zone
    hint = did_you_mean(name, set(_zone_names().values()))
    raise InputError(
        f"{setting} is '{name}', which is no time zone. Write it like "
        f'"America/Chicago" or "-06:00".{hint if hint.endswith("?") else ""}'
    )


def nearest_zone(lon: float, lat: float) -> ZoneInfo:
    """The zone whose principal city is nearest. Near a zone's edge, that may be the next one."""

    def nearness(city: re.Match[str]) -> float:
        north, east = (
            math.radians(float(f"{city[k]}1") * (int(city[k + 1]) + int(city[k + 2]) / 60))
            for k in (1, 4)
        )
        here, apart = math.radians(lat), east - math.radians(lon)
        return math.sin(here) * math.sin(north) + math.cos(here) * math.cos(north) * math.cos(apart)

    cities = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8")
    return ZoneInfo(max(_CITY.finditer(cities), key=nearness)[7])
