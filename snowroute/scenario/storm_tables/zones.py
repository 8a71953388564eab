"""The time zone in which a scenario's `start` is meant."""

import datetime as dt
import math
import re
from importlib.resources import files
from zoneinfo import ZoneInfo, available_timezones

from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables.moments import zone_offset

_CITY = re.compile(r"^\w\w\t([-+])(\d\d)(\d\d)\d*([-+])(\d{3})(\d\d)\d*\t(\S+)", re.MULTILINE)


def named_zone(name: str, setting: str = "`storm.time_zone`") -> dt.tzinfo:
    """The zone that a `setting` names, as "America/Chicago", "CST" or "-06:00" do."""
    known = {zone.casefold(): zone for zone in available_timezones()}
    if "/" not in name and (offset := zone_offset(name)) is not None:
        return dt.timezone(dt.timedelta(seconds=offset))
    if zone := known.get(name.strip().casefold().replace(" ", "_")):
        return ZoneInfo(zone)
    hint = did_you_mean(name, known.values())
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
