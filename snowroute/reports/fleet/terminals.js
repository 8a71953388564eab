"use strict";

/** The map of the terminals, and of the deadheads between them. */
(() => {
  const map = Snowroute.maps.terminals;
  const tooltip = (text) => Snowroute.element("span", {}, text);
  const placed = Fleet.terminals.filter((terminal) => terminal.place);
  map.fitBounds(placed.map((terminal) => terminal.place), { padding: [40, 40], maxZoom: 15 });
  L.control.scale().addTo(map);

  // One line for each pair of terminals, with the count in each direction.
  const pairs = new Map();
  for (const { from, to } of Fleet.blocks.flatMap((block) => block.trips.filter((trip) => trip.deadhead))) {
    const ends = from < to ? [from, to] : [to, from];
    const pair = pairs.get(String(ends)) ?? { ends: ends.map((end) => Fleet.terminals[end]), counts: [0, 0] };
    pair.counts[Number(from > to)] += 1;
    pairs.set(String(ends), pair);
  }
  for (const { ends, counts } of pairs.values()) {
    if (ends.every((end) => end.place)) {
      const ways = counts.map((count, k) => count && `${Fleet.counted(count, "deadhead")} from ${ends[k].name} to ${ends[1 - k].name}`);
      const weight = Math.min(8, 1 + Math.sqrt(counts[0] + counts[1]));
      L.polyline(ends.map((end) => end.place), { color: "#d55e00", weight, dashArray: "7 6", lineCap: "butt" })
        .bindTooltip(tooltip(ways.filter(Boolean).join("; ")), { sticky: true })
        .addTo(map);
    }
  }

  placed.sort((a, b) => b.after.maximum - a.after.maximum);
  const most = Math.max(9, placed[0].after.maximum);
  const labelled = [];
  for (const { name, place, after } of placed) {
    const radius = 3.5 + 13 * Math.sqrt(after.maximum / most);
    const point = map.latLngToLayerPoint(place);
    // The busiest terminals are named outright, as far as there is room.
    const permanent = labelled.length < 6 && labelled.every((other) => Math.abs(other.y - point.y) > 34);
    if (permanent) labelled.push(point);
    L.circleMarker(place, { radius, color: "#fff", weight: 1, fillColor: "#0072b2", fillOpacity: 0.8 })
      .bindTooltip(tooltip(`${name}: ${Fleet.counted(after.maximum, "vehicle")}`), { permanent, direction: "auto" })
      .addTo(map);
  }
})();
