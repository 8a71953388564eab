import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import pytest
from support.networks import lon_lat, write_toml

from snowroute.errors import InputError
from snowroute.network import build_network
from snowroute.network.readers import download
from snowroute.scenario import load_scenario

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
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def osm_xml(tags=None, restrictions=(), nodes=NODES, ways=WAYS):
    """A restriction is its tags and its members, as in "from:w12 via:n1 to:w13"."""
    parts = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}"/>'.format(node, *lon_lat(*at))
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


@pytest.fixture
def network_from(tmp_path):
    def built(xml=None, **roads):
        if xml:
            (tmp_path / "r.OSM").write_text(xml, encoding="utf-8")
            roads["file"] = "r.OSM"
        depot = dict(zip(("lon", "lat"), lon_lat(-200, 0), strict=True))
        keys = {"units": "metric", "roads": roads, "depots": {"yard": depot}}
        keys["classes"] = {"all": {"service_speed": 20}}
        return build_network(load_scenario(write_toml(tmp_path / "s.toml", keys)))

    return built


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({}, (1, 1)),
        ({"oneway": "true", "lanes": 2}, (2, 0)),
        ({"oneway": -1}, (0, 1)),
        ({"highway": "motorway"}, (1, 0)),
        ({"highway": "motorway", "oneway": "no"}, (1, 1)),
        ({"junction": "roundabout"}, (1, 0)),
        ({"lanes": 4}, (2, 2)),
        ({"lanes": 3, "lanes:backward": 2}, (1, 2)),
        ({"lanes": -1}, (1, 1)),
        ({"highway": "service", "access": "private"}, (1, 1)),
        ({"access": "no", "motor_vehicle": "yes"}, (1, 1)),
        ({"access": "no"}, None),
        ({"highway": "track"}, None),
        ({"area": "yes"}, None),
    ],
)
def test_tags_give_directions_and_lanes(network_from, tags, lanes):
    roads = network_from(osm_xml({57: tags})).roads.query("road_id == '57'")
    assert list(zip(roads["lanes_forward"], roads["lanes_backward"], strict=True)) == [
        lanes
    ] * bool(lanes)


def test_only_shared_nodes_join_and_clipped_ways_keep_their_known_parts(network_from):
    nodes = NODES | {8: (0, 0), -9: (90, 90)}
    network = network_from(osm_xml(nodes=nodes, ways={1: [2, 1, 99, 5, 6], 2: [4, 8, -9]}))
    assert list(network.roads["metres"]) == pytest.approx([200, 200, 327.3], abs=0.1)
    assert len(network.nodes) == 6
    assert "OpenStreetMap" in network.credit


@pytest.mark.parametrize(
    ("tags", "members", "banned"),
    [
        ({"restriction": "no_left_turn"}, "from:w12 via:n1 to:w13", ["12 13"]),
        ({"restriction:hgv": "no_u_turn"}, "from:w15 via:n1 to:w15", ["15 15"]),
        (
            {"restriction": "only_straight_on"},
            "from:w12 via:n1 to:w15",
            ["12 12", "12 13", "12 14"],
        ),
        ({"restriction": "no_u_turn"}, "from:w13 via:w15 to:w57", ["13 15 57"]),
        (
            {"restriction": "only_straight_on"},
            "from:w12 via:w15 to:w56",
            ["12 12", "12 13", "12 14", "12 15 15", "12 15 57"],
        ),
        ({"restriction": "no_entry"}, "from:w12 from:w14 via:n1 to:w13", ["12 13", "14 13"]),
        ({"restriction": "no_left_turn", "except": "psv;hgv"}, "from:w12 via:n1 to:w13", []),
        ({"restriction:bicycle": "no_left_turn"}, "from:w12 via:n1 to:w13", []),
        ({"restriction": "only_left_turn"}, "from:w12 via:n1 to:w99", []),
    ],
)
def test_restrictions(network_from, tags, members, banned):
    network = network_from(osm_xml(restrictions=[(tags, members)]))
    ways = network.roads["road_id"].to_numpy()[network.arcs.piece]
    assert sorted(" ".join(ways[list(run)]) for run in network.banned) == banned


@pytest.mark.parametrize("xml", ["<osm", "<html/>", osm_xml(ways={})])
def test_a_file_without_roads_is_explained(network_from, xml):
    with pytest.raises(InputError, match=r"r\.OSM (is not readable|holds no roads)"):
        network_from(xml)


def test_an_extract_may_have_as_many_ways_as_the_limit(network_from, monkeypatch):
    monkeypatch.setattr("snowroute.network.readers.osm.MAX_FEATURES", 2)
    assert len(network_from(osm_xml(ways={1: [2, 1], 2: [1, 5]})).roads) == 2
    with pytest.raises(InputError, match="over 2 ways"):
        network_from(osm_xml())


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.requests.append((self.path, parse_qs(sent), self.headers["User-Agent"]))
        status, body = self.server.replies.pop(0)
        if status is None:
            time.sleep(0.3)
            return
        self.send_response(status)
        self.send_header("Retry-After", "0")
        self.end_headers()
        self.wfile.write(body.encode())

    do_GET = do_POST = answer  # noqa: N815

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Overpass and Nominatim on loopback, answering from a list."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.requests, httpd.replies = [], []
        for name in ("OVERPASS", "NOMINATIM"):
            monkeypatch.setenv(f"SNOWROUTE_{name}_URL", f"http://127.0.0.1:{httpd.server_port}/")
        monkeypatch.setenv("SNOWROUTE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield httpd
        httpd.shutdown()


BOX = [-75.01, 41.99, -74.99, 42.01]
BAN = ({"restriction": "no_left_turn"}, "from:w12 via:n1 to:w13")


def test_a_box_is_downloaded_once_after_the_server_was_busy(server, network_from):
    server.replies = [(429, ""), (504, ""), (200, osm_xml(restrictions=[BAN]))]
    for _ in range(2):
        network = network_from(bbox=BOX)
        assert (len(network.roads), len(network.banned), len(server.requests)) == (6, 1, 3)
    path, form, agent = server.requests[0]
    assert (path, agent.split()[0]) == ("/interpreter", "snowroute")
    assert "41.990000 -75.010000" in form["data"][0], "Overpass takes the latitude first"


def test_a_place_is_looked_up_and_downloaded_once(server, network_from):
    ring = [[-75.01, 41.99], [-74.99, 41.99], [-75, 42.01], [-75.01, 41.99]]
    found = {"geojson": {"type": "Polygon", "coordinates": [ring]}, "importance": 1}
    found |= {"boundingbox": ["41.99", "42.01", "-75.01", "-74.99"], "lat": "42", "lon": "-75"}
    server.replies = [(200, json.dumps([found | {"display_name": "Tiny"}])), (200, osm_xml())]
    assert (
        len(network_from(place="Tiny, NY").roads) == len(network_from(place="tiny,  ny").roads) == 6
    )
    assert [path.partition("?")[0] for path, _, _ in server.requests] == ["/search", "/interpreter"]


@pytest.mark.parametrize(
    ("roads", "replies", "message"),
    [
        ({"bbox": BOX}, [(429, "")] * 4, "answered 429"),
        ({"bbox": BOX}, [(400, "")], "answered 400"),
        ({"bbox": BOX}, [(None, "")], r"failed \(ReadTimeout\)"),
        ({"bbox": BOX}, [(200, osm_xml(ways={}))], "no roads in `roads.bbox`"),
        ({"bbox": BOX}, [(200, osm_xml()[:-40])], "not whole"),
        ({"bbox": BOX}, [(200, "<remark> runtime error: timed out </remark></osm>")], "timed out"),
        ({"bbox": [-80, 40, -70, 45]}, [], "over the limit"),
        ({"place": "Nowhere"}, [(200, "[]")], "no area called 'Nowhere'"),
        ({"place": "Busy"}, [(429, "")] * 4, "answered 429"),
    ],
)
def test_a_failed_download_is_explained_and_not_cached(
    server, network_from, tmp_path, monkeypatch, roads, replies, message
):
    monkeypatch.setattr(download, "_ANSWER_SECONDS", 0.1 if "Timeout" in message else 30)
    server.replies = list(replies)
    with pytest.raises(InputError, match=message):
        network_from(**roads)
    assert not list(tmp_path.rglob("*.osm"))


def test_the_town_is_one_network_from_either_file(root):
    osm, gis = (
        build_network(load_scenario(root / "scenarios" / name))
        for name in ("town.toml", "town-shapefile.toml")
    )
    assert len(osm.turns.source) == len(gis.turns.source)
    lengths = [network.roads.groupby("class")["metres"].sum().to_dict() for network in (osm, gis)]
    assert lengths[0] == pytest.approx(lengths[1])
