"use strict";

/** What the scripts of every page share. */
const Snowroute = {
  /** The `data` given to `write_page`. */
  data: JSON.parse(document.getElementById("page-data").textContent),

  /** The Leaflet maps made by `leaflet_map(name)`, by name. */
  maps: {},

  /**
   * A new element. Children that are strings stay text, so give Leaflet's tooltips and popups an
   * element, never a string: `line.bindTooltip(Snowroute.element("span", {}, road.name))`.
   */
  element(tag, properties = {}, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  },

  /** The [latitude, longitude] points of a string from `polylines.encode_lines`. */
  decodeLine(text) {
    let at = 0;
    const nextStep = () => {
      let value = 0;
      for (let shift = 0, letter = 32; letter >= 32; shift += 5) {
        letter = text.charCodeAt(at++) - 63;
        value |= (letter & 31) << shift;
      }
      return value & 1 ? ~(value >> 1) : value >> 1;
    };
    const points = [];
    for (let lat = 0, lon = 0; at < text.length;) {
      lat += nextStep();
      lon += nextStep();
      points.push([lat / 1e5, lon / 1e5]);
    }
    return points;
  },

  /** Register a map, and offer its online tiles, which are fetched only when ticked. */
  adoptMap(name, map, tiles) {
    L.control.layers({}, { "Online street map": tiles }, { collapsed: false }).addTo(map);
    const credit = L.control.attribution({ prefix: false });
    tiles.on({ add: () => credit.addTo(map), remove: () => credit.remove() });
    this.maps[name] = map;
  },

  /** Let a click on a heading sort the rows, by each cell's `data-sort` or else its text. */
  makeSortable(table) {
    const headings = [...table.tHead.rows[0].cells];
    const collator = new Intl.Collator(undefined, { numeric: true });
    headings.forEach((heading, column) => {
      const key = (row) => row.cells[column].dataset.sort ?? row.cells[column].textContent.trim();
      const compare = (a, b) => key(a) - key(b) || collator.compare(key(a), key(b));
      const onclick = () => {
        const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
        headings.forEach((other) => other.removeAttribute("aria-sort"));
        heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
        const body = table.tBodies[0];
        body.append(...[...body.rows].sort((a, b) => sign * compare(a, b)));
      };
      heading.append(
        this.element("button", { className: "plain", onclick }, ...heading.childNodes),
      );
    });
  },
};

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("table.sortable").forEach((table) => Snowroute.makeSortable(table));
});
