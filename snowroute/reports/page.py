"""The look that all pages share: one HTML file that holds its own scripts and styles.

A page is a Jinja template that extends `templates/base.html`; names are relative to this package:

    {% extends "templates/base.html" %}
    {% block head %}{{ leaflet() }}{{ style("fleet/report.css") }}{% endblock %}
    {% block content %}
      <section class="card"><h2>Terminals</h2>{{ leaflet_map("terminals") }}</section>
    {% endblock %}
    {% block scripts %}{{ script("fleet/report.js") }}{% endblock %}

    write_page(path, "fleet/report.html", title=name, kind="Fleet report",
               units="kilometres and minutes", credit="...", data={"stops": stops})

Everything that a template prints is escaped. Scripts find `data` as `Snowroute.data`. See
`static/page.js` for their helpers, `static/page.css` for the classes, and `templates/parts.html`
for the headline figures and notes.
"""

import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_page(path: Path, template: str, **content: Any) -> None:
    """Write the page that `page_html` makes of this template and content."""
    path.write_text(page_html(template, **content), encoding="utf-8")


def page_html(
    template: str,
    *,
    title: str,
    kind: str,
    units: str,
    credit: str,
    data: Mapping[str, Any] | None = None,
    **context: Any,
) -> str:
    """A page headed by the scenario's `title` and its `kind`, such as "Route map".

    `units` and `credit` go at its foot. `data` must be plain JSON, without NaN.
    """
    embedded = htmlsafe_json_dumps(
        data or {}, separators=(",", ":"), ensure_ascii=False, allow_nan=False
    )
    return render(
        template, title=title, kind=kind, units=units, credit=credit, data=embedded, **context
    )


def render(template: str, **context: Any) -> str:
    """Fill an HTML or XML template of this package, escaping every value."""
    return _NOT_IN_XML.sub("", _environment().get_template(template).render(context))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("snowroute.reports", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        script=lambda name: _inline("script", _asset(name)),
        style=lambda name: _inline("style", _asset(name)),
        leaflet=_leaflet,
        leaflet_map=_leaflet_map,
    )
    return environment


def _asset(name: str) -> str:
    return files("snowroute.reports").joinpath(name).read_text(encoding="utf-8")


def _inline(tag: str, code: str) -> Markup:
    return Markup(f"<{tag}>\n{code}</{tag}>\n")


def _leaflet() -> Markup:
    """Leaflet itself, less its references to files that a lone page does not have beside it."""
    from xstatic.pkg.leaflet import BASE_DIR

    css = Path(BASE_DIR, "leaflet.css").read_text(encoding="utf-8")
    code = Path(BASE_DIR, "leaflet.js").read_text(encoding="utf-8")
    css = re.sub(r"background-image: url\(images/.*", "", css)
    return _inline("style", css) + _inline("script", code.partition("//# sourceMappingURL")[0])


def _leaflet_map(name: str, *, wheel_zoom: bool = False) -> Markup:
    """An empty folium map, which scripts find as `Snowroute.maps[name]` and must give a view.

    No user's text may go through folium, which would run it as a template.
    """
    import folium

    canvas = folium.Map(
        tiles=None,
        prefer_canvas=True,
        attribution_control=False,
        scroll_wheel_zoom=wheel_zoom,
        zoom_snap=0.25,
        maxZoom=19,
    )
    tiles = folium.TileLayer("OpenStreetMap", overlay=True, show=False, opacity=0.55, max_zoom=19)
    tiles.add_to(canvas)
    # folium's own ids are random, and the same plan should give the same page.
    canvas._id = tiles._id = re.sub(r"\W", "_", name, flags=re.ASCII)
    figure = canvas.get_root()
    figure.render()
    return Markup(
        render(
            "templates/leaflet_map.html",
            name=name,
            map=canvas.get_name(),
            tiles=tiles.get_name(),
            creation=Markup(figure.script.render()),
        )
    )
