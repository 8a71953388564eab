"""Downloads, from a server on loopback that answers from a list."""

import json
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import numpy as np
import pytest
import shapely
from support.osm import osm_xml

from snowroute import __version__
from snowroute.errors import InputError
from snowroute.network.readers import servers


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
    assert (path, agent.split()[0]) == ("/interpreter", f"snowroute/{__version__}")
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
    assert all(agent.startswith(f"snowroute/{__version__} ") for *_, agent in server.requests)


WIDE = [-75.5, 41.75, -74.5, 42.25]  # 83 km by 56 km, so two tiles of 50 km each way
WEST = osm_xml(ways={12: [2, 1], 13: [1, 3], 15: [1, 5]}, restrictions=[BAN])
EAST = osm_xml({56: {"name": "Église & Mill"}}, [BAN], ways={15: [1, 5], 56: [5, 6]})
EMPTY = osm_xml(nodes={}, ways={})


def asked_areas(server):
    rings = (re.search('poly:"(.*?)"', form["data"][0])[1] for _, form, _ in server.requests)
    return [shapely.Polygon(np.array(r.split(), float).reshape(-1, 2)[:, ::-1]) for r in rings]


def test_a_large_box_comes_in_tiles_and_a_shared_road_counts_once(server, network_from):
    server.replies = [(200, WEST), (200, EMPTY), (200, EAST), (200, EMPTY)]
    network = network_from(bbox=WIDE)
    assert sorted(network.roads["road_id"]) == ["12", "13", "15", "56"]
    assert (len(network.restrictions), max(network.roads["road_name"])) == (1, "Église & Mill")
    tiles = asked_areas(server)
    assert [tile.area for tile in tiles] == pytest.approx([0.125] * 4)
    assert shapely.union_all(tiles).equals(shapely.box(*WIDE))


def test_a_download_goes_on_from_the_tile_that_failed(server, network_from, tmp_path):
    server.replies = [(200, WEST), (200, EMPTY), (403, ""), (200, EAST), (200, EMPTY)]
    with pytest.raises(InputError, match="403"):
        network_from(bbox=WIDE)
    assert len(network_from(bbox=WIDE).roads) == 4
    assert [path.suffix for path in (tmp_path / "cache" / "osm").iterdir()] == [".osm"]


def test_a_tile_that_the_server_gives_up_on_is_asked_for_in_quarters(server, network_from):
    gave_up = "<remark> runtime error: Query run out of memory </remark></osm>"
    server.replies = [(200, gave_up), (200, WEST), (200, EAST), (200, EMPTY), (200, EMPTY)]
    assert len(network_from(bbox=[-75.2, 41.85, -74.8, 42.15]).roads) == 4
    whole, *parts = asked_areas(server)
    assert [part.area for part in parts] == pytest.approx([whole.area / 4] * 4)


@pytest.mark.parametrize(
    ("roads", "replies", "message"),
    [
        ({"bbox": BOX}, [(429, "")] * 4, "answered 429.*too many requests"),
        ({"bbox": BOX}, [(200, "<p>runtime error: rate_limited</p>")] * 4, "too many requests"),
        ({"bbox": BOX}, [(504, "")] * 4, "answered 504.*overloaded"),
        ({"bbox": BOX}, [(400, "<b>Error</b>: bad poly")], "400.*accept the query.*bad poly"),
        ({"bbox": BOX}, [(406, "")], "406.*refuses this program.*SNOWROUTE_OVERPASS_URL"),
        ({"bbox": BOX}, [(200, "<h1>Hotel login</h1>")], "not whole.*Hotel login"),
        ({"place": "Tiny"}, [(403, "<p>Access blocked</p>")], "403.*refuses.*Access blocked"),
        ({"place": "Tiny"}, [(200, "<h1>Hotel login</h1>")], "not Nominatim's.*Hotel login"),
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
    monkeypatch.setattr(servers, "_ANSWER_SECONDS", 0.1 if "Timeout" in message else 30)
    server.replies = list(replies)
    with pytest.raises(InputError, match=message):
        network_from(**roads)
    assert not list(tmp_path.rglob("*.osm"))
