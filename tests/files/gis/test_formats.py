"""Three streets, saved in each format by the programs that write it, must read alike."""

import json
import zipfile

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely

from snowroute.errors import InputError
from snowroute.files.gis import read_layer

NAMES = ["Příčná", "Elm, St", "Main & 1st"]
LINES = [
    [(-75.0, 44.0), (-74.999, 44.0005), (-74.998, 44.0)],
    [(-74.998, 44.0), (-74.998, 44.002)],
    [(-74.998, 44.002), (-75.0, 44.002)],
]
STREETS = gpd.GeoDataFrame(
    {"STREET": NAMES, "CODE": ["007", "12", "3"], "LANES": [2, 4, 1]},
    geometry=[shapely.LineString(line) for line in LINES],
    crs=4326,
)
UTM = STREETS.to_crs(32618)


def gdal(frame=STREETS, **options):
    return lambda path: pyogrio.write_dataframe(frame, path, **options)


def text(content, encoding="utf-8"):
    return lambda path: path.write_bytes(content.encode(encoding))


def zipped(name, write):
    def written(path):
        (folder := path.parent / "inside").mkdir()
        write(folder / name)
        with zipfile.ZipFile(path, "w") as archive:
            for file in folder.iterdir():
                archive.write(file, file.name)

    return written


def without_schema(path):
    gdal(UTM)(path)
    path.with_suffix(".xsd").unlink()


def esri_json(frame=UTM, wkid=32618, **more):
    kinds = {"STREET": "String", "CODE": "String", "LANES": "Integer"}
    features = [
        {
            "attributes": {name: row[name] for name in kinds},
            "geometry": {"paths": [list(row["geometry"].coords)]},
        }
        for row in frame.to_dict("records")
    ]
    fields = [{"name": name, "type": f"esriFieldType{kind}"} for name, kind in kinds.items()]
    head = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": wkid}}
    document = head | {"fields": fields, "features": features} | more
    return json.dumps({key: value for key, value in document.items() if value is not None})


def arcgis_kml():
    """ArcGIS writes a folder for each symbol, and the columns only as a table in the balloon."""
    folders = ""
    for row in STREETS.to_dict("records"):
        line = " ".join(f"{x},{y},0" for x, y in row.pop("geometry").coords)
        cells = "".join(f"<tr>\n<td>{k}</td>\n<td>{v}</td>\n</tr>" for k, v in row.items())
        folders += (
            f"<Folder><name>{row['CODE']}</name><Placemark><description><![CDATA[<table>{cells}"
            f"</table>]]></description><MultiGeometry><LineString><coordinates>{line}"
            "</coordinates></LineString></MultiGeometry></Placemark></Folder>"
        )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'


WKT = STREETS.to_wkt()
FORMATS = {
    "wkb.parquet": UTM.to_parquet,
    "arrow.geoparquet": lambda path: UTM.to_parquet(path, geometry_encoding="geoarrow"),
    "bbox.parquet": lambda path: STREETS.to_parquet(path, write_covering_bbox=True),
    "plain.parquet": STREETS.to_wkb().to_parquet,
    "wkt.parquet": WKT.rename(columns={"geometry": "geom"}).to_parquet,
    "old.kml": gdal(driver="KML"),
    "new.kml": gdal(driver="LIBKML"),
    "linked.kmz": gdal(driver="LIBKML"),
    "arcgis.kmz": zipped("doc.kml", text(arcgis_kml())),
    "two.gml": gdal(FORMAT="GML2"),
    "latitude_first.gml": gdal(FORMAT="GML3.2"),
    "no_schema.gml": without_schema,
    "gml.xml": gdal(UTM, driver="GML"),
    "gml.zip": zipped("roads.gml", gdal(UTM)),
    "table.tab": gdal(UTM, driver="MapInfo File", encoding="UTF-8"),
    "latin2.tab": gdal(UTM, driver="MapInfo File", layer_options={"ENCODING": "CP1250"}),
    "text.mif": gdal(driver="MapInfo File", encoding="UTF-8"),
    "tab.zip": zipped("roads.tab", gdal(UTM, driver="MapInfo File", encoding="UTF-8")),
    "esri.json": text(esri_json()),
    "mercator.json": text(esri_json(STREETS.to_crs(3857), 102100), "utf-8-sig"),
    "bare.json": text(esri_json(fields=None, geometryType=None)),
    "sorted.json": text(json.dumps(json.loads(esri_json()), sort_keys=True)),
    "lines.geojsonl": gdal(driver="GeoJSONSeq"),
    "gdal.csv": gdal(GEOMETRY="AS_WKT"),
    "with-prj.csv": gdal(UTM, GEOMETRY="AS_WKT", CREATE_CSVT="YES"),
    "pandas.csv": WKT.to_csv,
    "semicolons.csv": text("Roads\r\n\r\n" + WKT.to_csv(sep=";", index=False), "utf-8-sig"),
    "unicode.txt": text(WKT.to_csv(sep="\t", index=False), "utf-16"),
    "srid.csv": text(UTM.to_wkt().to_csv().replace("LINESTRING", "SRID=32618;LINESTRING")),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_streets(tmp_path, name):
    FORMATS[name](tmp_path / name)
    before = set(tmp_path.rglob("*"))
    streets = read_layer(tmp_path / name, "line", "roads")
    assert list(streets.text("STREET")) == NAMES
    assert list(streets.text("CODE")) == ["007", "12", "3"]
    assert list(streets.numbers("LANES")) == [2, 4, 1]
    drawn = shapely.get_coordinates(streets.shapes)
    assert drawn == pytest.approx(np.concatenate(LINES), abs=1e-6)
    assert set(tmp_path.rglob("*")) == before, "nothing is written beside the user's file"


@pytest.mark.parametrize("name", ["r.kml", "r.csv"])
def test_ids_and_codes_stay_as_the_agency_wrote_them(tmp_path, name):
    frame = STREETS.assign(ID=["a", "b", "c"], RANK=[1, None, 2])
    frame.to_csv(tmp_path / name) if name == "r.csv" else gdal(frame, driver="KML")(tmp_path / name)
    streets = read_layer(tmp_path / name, "line", "roads")
    assert (list(streets.text("ID")), list(streets.text("RANK"))) == (list("abc"), ["1", "", "2"])


def cut_short(write):
    def written(path):
        write(path)
        path.write_bytes(path.read_bytes()[:-60])

    return written


def with_a_short_mid(path):
    gdal(driver="MapInfo File", encoding="UTF-8")(path)
    rows = path.with_suffix(".mid").read_bytes().splitlines(keepends=True)
    path.with_suffix(".mid").write_bytes(b"".join(rows[:-1]))


REFUSED = {
    "short.parquet": (cut_short(UTM.to_parquet), "not readable GeoParquet"),
    "short.kml": (cut_short(gdal(driver="KML")), "cut short"),
    "short.gml": (cut_short(gdal()), "cut short"),
    "short.mif": (with_a_short_mid, "cannot be read"),
    "short.csv": (text(WKT.to_csv()[:-12] + '"'), "row 4, column 'geometry'"),
    "first.csv": (text(WKT.to_csv().replace("LINESTRING", "LINE", 1)), "row 2, column"),
    "no-shapes.csv": (text("name,lanes\nElm,2\n"), "no column of shapes"),
    "projected.csv": (UTM.to_wkt().to_csv, "roads.crs"),
    "page.json": (text(esri_json(exceededTransferLimit=True)), "only some of its layer"),
    "link.kml": (text("<kml><NetworkLink></NetworkLink></kml>"), "only links"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_that_cannot_be_read_whole_is_refused(tmp_path, name):
    write, message = REFUSED[name]
    write(tmp_path / name)
    with pytest.raises(InputError, match=message):
        read_layer(tmp_path / name, "line", "roads")


def shapefile(folder, name, codec, cpg):
    path = folder / "roads.shp"
    pyogrio.write_dataframe(STREETS.assign(STREET=name), path, encoding=codec)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    if cpg is not None:
        path.with_suffix(".cpg").write_bytes(cpg.encode())
    return path


@pytest.mark.parametrize(
    ("name", "codec", "spellings"),
    [
        ("Příčná", "cp1250", ["ANSI 1250", "1250", "CP1250", "windows-1250\r\n", "\ufeffWin1250"]),
        ("Łódzka", "iso8859-2", ["88592", "8859-2", "ISO 88592", "ISO-8859-2", "28592", "latin2"]),
        ("улица Ленина", "cp866", ["OEM 866", "866", "IBM866"]),
        ("Rue de l\u2019Église", "cp1252", ["ANSI 1252", "ISO-8859-1", "LDID/3"]),
        ("Žižkova", "cp1250", ["LDID/200"]),
        ("Žižkova", "utf-8", ["65001", "UTF8", "utf 8", "System", "", None, "1252"]),
        ("中央通り", "cp932", ["SJIS", "Shift_JIS", "932"]),
    ],
)
def test_every_spelling_of_a_cpg_is_read(tmp_path, caplog, name, codec, spellings):
    for cpg in spellings:
        streets = read_layer(shapefile(tmp_path, name, codec, cpg), "line", "roads")
        assert (streets.text("STREET")[0], caplog.text) == (name, ""), cpg


@pytest.mark.parametrize("cpg", [None, "", "System", "UTF-8"])
def test_a_guessed_encoding_is_warned_of_and_can_be_named(tmp_path, caplog, cpg):
    path = shapefile(tmp_path, "улица Ленина", "cp1251", cpg)
    named = read_layer(path, "line", "roads", encoding="windows-1251")
    assert (named.text("STREET")[0], caplog.text) == ("улица Ленина", "")
    read_layer(path, "line", "roads")
    assert "code page 1252" in caplog.text
    assert "roads.encoding" in caplog.text


def test_a_dbf_may_name_its_own_code_page(tmp_path, caplog):
    dbf = shapefile(tmp_path, "Příčná", "cp1250", None).with_suffix(".dbf")
    content = dbf.read_bytes()
    dbf.write_bytes(content[:29] + bytes([200]) + content[30:])
    assert (read_layer(dbf, "line", "roads").text("STREET")[0], caplog.text) == ("Příčná", "")


def test_an_unknown_encoding_is_refused(tmp_path):
    with pytest.raises(InputError, match="'klingon', which is no encoding"):
        read_layer(shapefile(tmp_path, "Elm", "utf-8", None), "line", "roads", encoding="klingon")
