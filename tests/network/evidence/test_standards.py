"""One town, written in each standard, is one network."""

import pytest
from support.agency_town import by_kind, by_way, name, town_lines

from snowroute.network.standards import profiles


def body(line):
    return line.body


def street_type(line):
    return line.type


def unless_unbuilt(usual, unbuilt):
    return lambda line: unbuilt if line.kind == "unbuilt" else usual


# A standard that has no column for one-ways gets the agency's own.
OWN_ONE_WAYS = {"ONE_WAY": by_way("", "FT", "TF")}
CANADIAN = by_kind(
    *("Freeway", "Ramp", "Arterial", "Collector", "Local / Street", "Local / Strata"),
    *("Alleyway / Lane", None, "Rapid Transit"),
)
TOWNS = {
    "tiger-mtfcc": OWN_ONE_WAYS
    | {
        "FULLNAME": name,
        "MTFCC": by_kind(
            *("S1100", "S1630", "S1200", "S1400", "S1400", "S1740", "S1730", "S1710", "R1011")
        ),
    },
    "tiger-cfcc": OWN_ONE_WAYS
    | {
        "FENAME": body,
        "FETYPE": street_type,
        "CFCC": by_kind("A15", "A63", "A21", "A41", "A41", "A74", "A73", "A71", "B11"),
    },
    "ng911": {
        "St_Name": body,
        "St_PosTyp": street_type,
        "OneWay": by_way("B", "FT", "TF"),
        "RoadClass": by_kind(
            *("Primary", "Ramp", "Secondary", "Local", "Local", "Private", "Alley", "Stairway")
        ),
    },
    "hpms": OWN_ONE_WAYS
    | {
        "Route_Name": name,
        "F_System": by_kind(1, 1, 3, 5, 7, 7, None, None, None, 7),
        "Facility_Type": by_kind(2, 4, 2, 2, 2, 2, None, None, None, 7),
        "Ownership": by_kind(1, 1, 4, 4, 4, 26, None, None, None, 4),
    },
    "fhwa-rural-urban": OWN_ONE_WAYS | {"NAME": name, "FUNC_CLASS": by_kind(11, 11, 14, 17, 19)},
    "canada-nrn": {
        "L_STNAME_C": name,
        "ROADCLASS": CANADIAN,
        "TRAFFICDIR": by_way("Both directions", "Same direction", "Opposite direction"),
    },
    "ontario-orn": {
        "OGF_ID": lambda line: abs(hash(line.start + line.end)) % 10**8,
        "FULL_STREET_NAME": name,
        "ROAD_CLASS": CANADIAN,
        "DIRECTION_OF_TRAFFIC_FLOW": by_way("Both", "Positive", "Negative"),
    },
    "ordnance-survey": {
        "name1": name,
        "startNode": lambda line: f"n{line.start}",
        "endNode": lambda line: f"n{line.end}",
        "function": by_kind(
            *("Motorway", "Motorway", "A Road", "Minor Road", "Local Road"),
            *("Restricted Local Access Road", "Secondary Access Road", None, None, "Local Road"),
        ),
        "directionality": by_way("bothDirections", "inDirection", "inOppositeDirection"),
        "operationalState": unless_unbuilt("Open", "Under Construction"),
    },
    "bd-topo": {
        "NOM_1_G": name,
        "NATURE": by_kind(
            *("Type autoroutier", "Bretelle", *["Route à 1 chaussée"] * 4, "Route empierrée"),
            *("Sentier", None, "Route à 1 chaussée"),
        ),
        "IMPORTANCE": by_kind(*"1134555555"),
        "SENS": by_way("Double sens", "Sens direct", "Sens inverse"),
        "ETAT": unless_unbuilt("En service", "En projet"),
        "PRIVE": lambda line: "Oui" if line.kind == "private" else "Non",
    },
    "new-york-cscl": {
        "PHYSICALID": lambda line: abs(hash(line.start + line.end)) % 10**8,
        "FULL_STREE": name,
        "RW_TYPE": by_kind(2, 9, 1, 1, 1, None, 10, 6, None, 1),
        "STATUS": unless_unbuilt("2", "5"),
        "TRAFDIR": by_way("TW", "FT", "TF"),
    },
    "openstreetmap": {
        "osm_id": lambda line: abs(hash(line.start + line.end)) % 10**8,
        "name": name,
        "highway": by_kind(
            *("motorway", "motorway_link", "primary", "tertiary", "residential", "service"),
            *("service", "footway", None, "proposed"),
        ),
        "oneway": by_way("no", "yes", "-1"),
    },
}
# These have no code for the kind of road, which is a local street in them.
LACKING = {
    "tiger-mtfcc": {"collector"},
    "tiger-cfcc": {"collector"},
    "ng911": {"collector"},
    "new-york-cscl": {"main", "collector"},
}


def test_every_standard_has_its_town():
    assert TOWNS.keys() == profiles.standards().keys()


@pytest.mark.parametrize("standard", TOWNS)
def test_the_town_is_the_same_in_every_standard(written, standard):
    columns = TOWNS[standard]
    town = written(**columns)
    expected = {}
    for line in town_lines():
        if None not in (value(line) for value in columns.values()):
            kind = "local" if line.kind in LACKING.get(standard, ()) else line.kind
            if kind in ("main", "collector", "local"):
                expected[line.name] = kind
            elif kind in ("freeway", "ramp", "private", "minor"):
                expected[line.name] = "-"
    assert town.uses() == expected
    assert town.one_ways() == {("Ash St", 1), ("Birch St", -1)}
    assert town.account["standard"] in profiles.standards()[standard].title
    assert not town.doubts()


def test_a_new_standard_takes_no_code(written, monkeypatch):
    profile = {
        "title": "Atlantis",
        "name": [["!K1"]],
        "codes": [
            {"role": "class", "columns": ["K2"], "values": {"main": ["q"], "local": ["r"]}},
            {
                "role": "direction",
                "columns": ["K3"],
                "values": {"two_way": ["u"], "backward": ["w"]},
            },
        ],
    }
    monkeypatch.setitem(profiles.standards(), "atlantis", profiles.Standard(**profile))
    town = written(K1=name, K2=by_kind(None, None, "q", "r", "r"), K3=by_way("u", "u", "w"))
    assert (town.uses()["Oak St"], town.one_ways()) == ("main", {("Birch St", -1)})


def test_standards_may_be_mixed_and_peculiar_codes_need_no_heading(written):
    town = written(St_Name=body, St_PosTyp=street_type, CENSUS=TOWNS["tiger-mtfcc"]["MTFCC"])
    uses = town.uses()
    assert (uses["Oak St"], uses["Lake Fwy"], uses.get("West 3 Rd")) == ("main", "-", None)
