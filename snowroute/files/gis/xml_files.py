"""KML, GML, GPX and GraphML: checking a file before it is read, and the columns of a KML file."""

import html
import re
from pathlib import Path
from typing import Any
from xml.parsers import expat

import pandas as pd

from snowroute.errors import InputError
from snowroute.files.tables import decode_text

# GDAL goes by content, and would take a file with one of these for a pointer to others.
_POINTERS = re.compile(r"<OGR\w*DataSource|WFS_Capabilities|gdal_streamed_alg|<!ENTITY", re.I)
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")
_ROW = re.compile(r"<tr[^>]*>" + r"\s*<t[dh][^>]*>([^<]*)</t[dh]>" * 2 + r"\s*</tr>", re.I)
_DISPLAY = ("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility")
_DISPLAY_COLUMNS = [*_DISPLAY, "drawOrder", "icon", "snippet"]


def xml_text(data: bytes, kind: str, source: Path, codec: str | None) -> str:
    """An XML file's text, to be saved as UTF-8. GDAL would read a broken one in part."""
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data)
    if not codec and declared and not declared[1].lower().startswith(b"utf"):
        codec = declared[1].decode()
    try:
        text = data.decode(codec).lstrip("\ufeff") if codec else decode_text(data, str(source))
    except (LookupError, UnicodeError):
        text = decode_text(data, str(source))
    text = _DECLARATION.sub("", text).strip()
    if _POINTERS.search(text) or kind not in text[:10_000].lower():
        raise InputError(f"{source} is not really a .{kind} file. Export it again.")
    try:
        expat.ParserCreate().Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"{source} is damaged or cut short ({error}). Export it again.") from None
    if kind == "kml" and "<NetworkLink>" in text and "<Placemark" not in text:
        raise InputError(
            f"{source} only links to shapes on a server, and the link is not followed. Export it "
            "with the shapes themselves."
        )
    text = re.sub(r"""\s\w+:schemaLocation=("[^"]*"|'[^']*')""", "", text)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'


def placemarks(folders: dict[str, Any], text: str) -> Any:
    """The placemarks of all the folders of a KML `text` as one table, numbered from 1.

    Each has its `folder`. ArcGIS keeps the columns only as a table in the description.
    """
    frame = pd.concat([own.assign(folder=name) for name, own in folders.items()])
    frame = frame.set_axis(range(1, len(frame) + 1)).drop(columns=_DISPLAY_COLUMNS, errors="ignore")
    for name in frame.columns:  # GDAL calls a column ID "ID2", beside the placemark's own id
        if name.lower() in ("id2", "name2", "description2") and f'"{name}"' not in text:
            replaced = [own for own in frame.columns if own.lower() == name[:-1].lower()]
            frame = frame.drop(columns=replaced).rename(columns={name: name[:-1]})
    texts = frame.get("description", frame.get("Description", ()))
    rows = [_ROW.findall(each) if isinstance(each, str) else [] for each in texts]
    if any(rows):
        cells = [{_plain(name): _plain(value) for name, value in row} for row in rows]
        described = pd.DataFrame(cells, frame.index).drop(columns="geometry", errors="ignore")
        replaced = ["description", "Description", *described.columns]
        frame = frame.drop(columns=replaced, errors="ignore").join(described)
    empty = [name for name in frame.columns if name != "geometry" and frame[name].isna().all()]
    return frame.drop(columns=empty)


def _plain(cell: str) -> str:
    return html.unescape(cell).strip()
