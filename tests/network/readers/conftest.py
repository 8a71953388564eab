import pytest
from support.osm import network_for


@pytest.fixture
def network_from(tmp_path):
    def built(xml=None, **roads):
        if xml:
            (tmp_path / "r.OSM").write_text(xml, encoding="utf-8")
            roads["file"] = "r.OSM"
        return network_for(tmp_path, roads)

    return built
