"use strict";

/** The map of the terminals, and of the deadheads between them. */
(() => {
  const map = Snowroute.maps.terminals;
  const tooltip = (text) => Snowroute.element("span", {}, text);
  const placed = Fleet.terminals.filter((terminal) => terminal.place);
  map.fitBounds(placed.map((terminal) => terminal.place), { padding: [40, 40], maxZoom: 15 });
  L.control.scale().addTo(map);

  /** Each pair of placed terminals that these trips join, with the count in each direction. */
  function pairsOf(trips) {
    const pairs = new Map();
    for (const { from, to } of trips) {
      const ends = from < to ? [from, to] : [to, from];
      const pair = pairs.get(String(ends)) ?? { ends: ends.map((end) => Fleet.terminals[end]), counts: [0, 0] };
      pair.counts[Number(from > to)] += 1;
      pairs.set(String(ends), pair);
    }
    return [...pairs.values()].filter(({ ends }) => ends.every((end) => end.place));
  }

  const trips = Fleet.blocks.flatMap((block) => block.trips);
  const served = pairsOf(trips.filter((trip) => !trip.empty)).map(({ ends }) => ends.map((end) => end.place));
  L.polyline(served, { color: "#c3ccd5", weight: 1.2, interactive: false }).addTo(map);

  for (const { ends, counts } of pairsOf(trips.filter((trip) => trip.deadhead))) {
    const ways = counts.map((count, k) => count && `${Fleet.counted(count, "deadhead")} from ${ends[k].name} to ${ends[1 - k].name}`);
    const weight = Math.min(8, 1 + Math.sqrt(counts[0] + counts[1]));
    L.polyline(ends.map((end) => end.place), { color: "#d55e00", weight, dashArray: "7 6", lineCap: "butt" })
      .bindTooltip(tooltip(ways.filter(Boolean).join("; ")), { sticky: true })
      .addTo(map);
  }

  placed.sort((a, b) => b.after.maximum - a.after.maximum);
  const most = Math.max(9, placed[0].after.maximum);
  const radius = (terminal) => 3.5 + 13 * Math.sqrt(terminal.after.maximum / most);
  for (const terminal of placed) {
    const fillColor = terminal.garage ? "#7b5ea7" : "#0072b2";
    L.circleMarker(terminal.place, { radius: radius(terminal), color: "#fff", weight: 1, fillColor, fillOpacity: 0.8 })
      .bindTooltip(tooltip(`${terminal.name}: ${Fleet.counted(terminal.after.maximum, "vehicle")}`))
      .addTo(map);
  }

  // The busiest terminals in view are named outright, as far as there is room.
  const names = L.layerGroup().addTo(map);
  function writeNames() {
    names.clearLayers();
    const [taken, view] = [[], L.bounds([0, 0], map.getSize())];
    for (const terminal of placed) {
      const point = map.latLngToContainerPoint(terminal.place).subtract([0, radius(terminal)]);
      const half = 3.6 * terminal.name.length;
      const box = L.bounds(point.subtract([half, 22]), point.add([half, 6]));
      if (view.contains(box) && !taken.some((other) => other.overlaps(box))) {
        taken.push(box);
        const options = { permanent: true, direction: "top", className: "name", offset: [0, 8 - radius(terminal)] };
        L.tooltip(terminal.place, options).setContent(tooltip(terminal.name)).addTo(names);
      }
    }
  }
  map.on("moveend", writeNames);
  writeNames();
})();
