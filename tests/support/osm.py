"""Small OpenStreetMap files, and the networks that road files give."""

from xml.sax.saxutils import quoteattr

from snowroute.network import build_network
from snowroute.scenario import load_scenario
from support.networks import lon_lat, write_toml

# A crossroads at 1, whose east arm leads to a fork at 5.
NODES = {
    1: (0, 0),
    2: (-200, 0),
    3: (0, 200),
    4: (0, -200),
    5: (200, 0),
    6: (400, 0),
    7: (200, 200),
}
WAYS = {12: [2, 1], 13: [1, 3], 14: [1, 4], 15: [1, 5], 56: [5, 6], 57: [5, 7]}


def tags_xml(tags):
    return "".join(f'<tag k="{key}" v={quoteattr(str(value))}/>' for key, value in tags.items())


def osm_xml(tags=None, restrictions=(), nodes=NODES, ways=WAYS, node_tags=None):
    """A restriction is its tags and its members, as in "from:w12 via:n1 to:w13"."""
    parts = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}">'.format(node, *lon_lat(*at))
        + f"{tags_xml((node_tags or {}).get(node, {}))}</node>"
        for node, at in nodes.items()
    ]
    for way, refs in ways.items():
        own = {"highway": "residential"} | (tags or {}).get(way, {})
        parts.append(
            f'<way id="{way}">'
            + "".join(f'<nd ref="{n}"/>' for n in refs)
            + f"{tags_xml(own)}</way>"
        )
    for number, (own, members) in enumerate(restrictions, 1):
        listed = "".join(
            f'<member type="{"way" if ref[0] == "w" else "node"}" ref="{ref[1:]}" role="{role}"/>'
            for role, ref in (member.split(":") for member in members.split())
        )
        parts.append(
            f'<relation id="{number}">{listed}{tags_xml({"type": "restriction"} | own)}</relation>'
        )
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(parts)}</osm>'


def scenario_for(folder, roads, **keys):
    """The path of a scenario that serves every road, from a yard at the crossroads' west end."""
    yard = dict(zip(("lon", "lat"), lon_lat(-200, 0), strict=True))
    usual = {"units": "metric", "roads": roads, "depots": {"yard": yard}}
    usual["classes"] = {"all": {"service_speed": 20}}
    return write_toml(folder / "s.toml", usual | keys)


def network_for(folder, roads, **keys):
    return build_network(load_scenario(scenario_for(folder, roads, **keys)))
