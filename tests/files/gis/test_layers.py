"""Each way of saving the example town must give the network of the clean shapefile."""

import json
import random
import shutil
import struct
import zipfile
from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from snowroute.errors import InputError
from snowroute.files.gis import read_layer
from snowroute.network import build_network
from snowroute.scenario import load_scenario


@pytest.fixture(scope="module")
def outline(root):
    """The roads of a network, in terms that do not depend on the file."""

    def outlined(*overrides):
        scenario = load_scenario(root / "scenarios" / "town-shapefile.toml", overrides)
        roads = build_network(scenario).roads
        columns = ["road_id", "road_name", "class", "backward", "lanes_forward"]
        return roads.groupby(columns)["metres"].agg(["sum", "count"])

    return outlined


@pytest.fixture(scope="module")
def clean(outline):
    return outline()


@pytest.fixture
def shp(root, tmp_path):
    folder = shutil.copytree(root / "network_data" / "town-shapefile", tmp_path / "Väg data!")
    return folder / "roads.shp"


@pytest.fixture(scope="module")
def town(root):
    return gpd.read_file(root / "network_data" / "town-shapefile" / "roads.shp")


def saved(frame, path, **options):
    frame.to_file(path, **options)
    return path


def without(shp, *suffixes):
    for suffix in suffixes:
        shp.with_suffix(suffix).unlink()
    return shp


def upper_case(shp, town):
    for part in list(shp.parent.iterdir()):
        part.rename(part.with_name(part.name.upper()))
    return shp.with_name("ROADS.SHP")


def zipped(shp, town):
    town.set_geometry(town.centroid).to_file(shp.with_name("signs.shp"))
    town.head(3).to_file(shp.with_name("rivers.shp"))
    with zipfile.ZipFile(shp.parent.parent / "County.ZIP", "w") as archive:
        archive.writestr("__MACOSX/gis/._roads.shp", "litter")
        for part in shp.parent.iterdir():
            archive.write(part, f"gis/{part.name}")
    return archive.filename


def zipped_geodatabase(shp, town):
    saved(town, elsewhere(shp, "county.gdb"), driver="OpenFileGDB")
    return shutil.make_archive(elsewhere(shp, "county"), "zip", shp.parent.parent, "county.gdb")


def with_strays(shp, town):
    point = town.centroid[0]
    strays = [
        None,
        point,
        point.buffer(9),
        shapely.LineString([point, point]),
        shapely.LineString(),
    ]
    extra = gpd.GeoDataFrame(town.head(5).drop(columns="geometry"), geometry=strays, crs=town.crs)
    gathered = town.set_geometry(
        [shapely.GeometryCollection([g, point]) for g in town.geometry], crs=town.crs
    )
    return saved(pd.concat([extra, gathered[:9], town[9:]]), shp.parent.parent / "mixed.gpkg")


def multipart(shp, town):
    def halves(line):
        points = list(line.coords)
        return shapely.MultiLineString([points[:2], points[1:]] if len(points) > 2 else [points])

    return saved(
        town.set_geometry([halves(g) for g in town.geometry], crs=town.crs),
        shp.parent.parent / "m.shp",
    )


def utf16_geojson(shp, town):
    path = shp.with_suffix(".geojson")
    path.write_text(town.to_crs(4326).to_json(ensure_ascii=False), encoding="utf-16")
    return path


def elsewhere(shp, name):
    return shp.parent.parent / name


FORMS = {
    "no shx": lambda shp, town: without(shp, ".shx"),
    "no cpg": lambda shp, town: without(shp, ".cpg"),
    "code page, no cpg": lambda shp, town: without(
        saved(town, elsewhere(shp, "w.shp"), encoding="cp1252"), ".cpg"
    ),
    "degrees, no prj": lambda shp, town: without(
        saved(town.to_crs(4326), elsewhere(shp, "d.shp")), ".prj"
    ),
    "the dbf named": lambda shp, town: shp.with_suffix(".dbf"),
    "the folder named": lambda shp, town: shp.parent,
    "upper case": upper_case,
    "zip with sub-folder and layers": zipped,
    "geodatabase": lambda shp, town: saved(town, elsewhere(shp, "c.gdb"), driver="OpenFileGDB"),
    "zipped geodatabase": zipped_geodatabase,
    "web mercator": lambda shp, town: saved(town.to_crs(3857), elsewhere(shp, "m.gpkg")),
    "z": lambda shp, town: saved(town.set_geometry(town.force_3d(7)), elsewhere(shp, "z.shp")),
    "strays": with_strays,
    "multipart": multipart,
    "utf-16 geojson": utf16_geojson,
    "numbers as text, lower case": lambda shp, town: saved(
        town.assign(LANES=town["LANES"].map(" {:.1f}".format)).rename(columns=str.lower),
        elsewhere(shp, "t.gpkg"),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_gives_the_clean_network(form, shp, town, outline, clean):
    path = FORMS[form](shp, town)
    before = sorted(shp.parent.iterdir())
    found = outline(f"roads.file='{path}'")
    compared = ["sum"] if form == "multipart" else ["sum", "count"]
    pd.testing.assert_frame_equal(found[compared], clean[compared], atol=0.05)
    assert sorted(shp.parent.iterdir()) == before


def test_a_column_cut_to_ten_letters_goes_by_either_name(town, tmp_path, outline, clean):
    cut = saved(town.rename(columns={"NAME": "FULLSTREET"}), tmp_path / "c.shp")
    whole = saved(town.rename(columns={"NAME": "FullStreetName"}), tmp_path / "w.gpkg")
    assert outline(f"roads.file='{cut}'", "roads.name=FullStreetName").equals(clean)
    assert outline(f"roads.file='{whole}'", "roads.name=FULLSTREET").equals(clean)


def test_a_grid_without_its_prj_needs_the_crs(shp, outline, clean):
    file = f"roads.file='{without(shp, '.prj')}'"
    with pytest.raises(InputError, match=r"\.prj.*`roads.crs`"):
        outline(file)
    with pytest.raises(InputError, match="do not fit"):
        outline(file, "roads.crs=EPSG:4326")
    pd.testing.assert_frame_equal(outline(file, "roads.crs=EPSG:3067"), clean)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("wkt", "length"),
    [("CIRCULARSTRING (0 0, 100 100, 200 0)", 314.16), ("LINESTRING M (0 0 5, 200 0 9)", 200)],
)
def test_curves_and_measures_keep_their_length(tmp_path, wkt, length):
    numbers = [float(n) for n in wkt[wkt.index("(") + 1 : -1].replace(",", "").split()]
    kind, points = (8, 3) if wkt.startswith("CIRC") else (2002, 2)
    wkb = struct.pack(f"<BII{len(numbers)}d", 1, kind, points, *numbers)
    path = tmp_path / "c.gpkg"
    pyogrio.raw.write(
        path, np.array([wkb], object), [], [], geometry_type="Unknown", crs="EPSG:3857"
    )
    lines = gpd.GeoSeries(read_layer(path, "line", "roads").shapes, crs=4326)
    assert lines.to_crs(3857).length[0] == pytest.approx(length, rel=1e-3)


def test_left_out_features_are_reported(shp, town, caplog):
    read_layer(with_strays(shp, town), "line", "roads")
    assert "no shape or no length, which are left out: 3 in all" in caplog.text
    assert "not lines, which are left out: 2 in all" in caplog.text


def test_bad_files_are_explained(shp, town, tmp_path, outline):
    for layer in ("east", "west"):
        town.to_file(tmp_path / "two.gpkg", layer=layer)
    town.set_geometry(town.centroid).to_file(tmp_path / "points.gpkg")
    (tmp_path / "pointer.geojson").write_text("<OGRVRTDataSource/>", encoding="utf-8")
    (tmp_path / "cut.zip").write_bytes(b"PK\3\4")
    for overrides, message in (
        (["roads.name=NAEM"], "no column 'NAEM', which `roads.name` names. Did you mean 'NAME'"),
        (["roads.keep={CLASS='Lane'}"], "leaves no road. 'CLASS' holds: Local"),
        ([f"roads.file='{shp.with_name('road.shp')}'"], "does not exist. Did you mean 'roads.shp'"),
        ([f"roads.file='{tmp_path}/two.gpkg'"], "several layers of lines: east, west"),
        ([f"roads.file='{tmp_path}/two.gpkg'", "roads.layer=wst"], "Did you mean 'west'"),
        ([f"roads.file='{tmp_path}/points.gpkg'"], "holds no lines"),
        ([f"roads.file='{tmp_path}/pointer.geojson'"], "is not GeoJSON"),
        ([f"roads.file='{tmp_path}/cut.zip'"], "cannot be unzipped"),
        (["roads.crs=Kentucky"], "no coordinate system"),
    ):
        with pytest.raises(InputError, match=message):
            outline(*overrides)


@pytest.mark.parametrize(
    ("feature", "collection", "message"),
    [
        ({"type": "Featur"}, {}, 'feature number 2 must have "type": "Feature", but has "Featur"'),
        ({"geometry": {"type": "MultiLineString", "coordinates": [[[1, "2"]]]}}, {}, "not numbers"),
        ({}, {"properties": {"exceededTransferLimit": True}}, "only some of its layer"),
        ({}, {"crs": {"type": "link", "properties": {"href": "roads.prj"}}}, "not followed"),
    ],
)
def test_geojson_that_gdal_would_read_in_part(root, tmp_path, feature, collection, message):
    content = json.loads((root / "network_data" / "five-junctions.geojson").read_bytes())
    content["features"][2] |= feature
    (tmp_path / "r.geojson").write_text(json.dumps(content | collection), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_layer(tmp_path / "r.geojson", "line", "roads")


def test_shapefiles_that_gdal_would_read_in_part(shp, town, tmp_path):
    shutil.copy(saved(town[:50], tmp_path / "old.shp").with_suffix(".dbf"), shp.with_suffix(".dbf"))
    with pytest.raises(InputError, match=f"{len(town)} shapes but 50 rows"):
        read_layer(shp, "line", "roads")
    shp.write_bytes(shp.read_bytes()[:5000])
    with pytest.raises(InputError, match="cut short"):
        read_layer(shp, "line", "roads")


def test_the_limits_are_enforced_before_reading(shp, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("roads.shp", bytes(2_000_000))
    monkeypatch.setattr("snowroute.files.gis.files.MAX_FILE_BYTES", 1_000_000)
    monkeypatch.setattr("snowroute.files.gis.layers.MAX_FEATURES", 100)
    with pytest.raises(InputError, match="unpacks to over"):
        read_layer(tmp_path / "big.zip", "line", "roads")
    with pytest.raises(InputError, match="over the limit of 100"):
        read_layer(shp, "line", "roads")


def test_damaged_files_give_only_clear_errors(shp, root, outline):
    chance, refused = random.Random(1), 0
    osm = shutil.copy(root / "network_data" / "town.osm.pbf", shp.with_name("t.pbf"))
    for part in [*map(shp.with_suffix, (".shp", ".shx", ".dbf", ".prj", ".cpg")), osm] * 5:
        whole = part.read_bytes()
        at = chance.randrange(min(len(whole), chance.choice([200, 10**6])))
        part.write_bytes(whole[:at] + chance.choice([b"", chance.randbytes(8) + whole[at + 8 :]]))
        refused += 1
        with suppress(InputError):
            outline(f"roads.file='{osm if part == osm else shp}'")
            refused -= 1
        part.write_bytes(whole)
    assert refused
