"use strict";

/** The map of what was done, drawn by the route map's painter on a plan without routes. */
(() => {
  const { data, element } = Snowroute;
  const map = Snowroute.maps.done;
  const plan = new Plan(data);
  const ramp = data.colours.times;
  const byId = (id) => document.getElementById(id);

  /** One direction of a piece: along its drawn line (1), against it (-1), or either (0). */
  const directed = (piece, side) => ({
    piece,
    side,
    box: piece.box,
    points: side < 0 ? [...piece.points].reverse() : piece.points,
  });
  const required = data.required.piece.map((piece, row) => {
    const { side, status, passes, first, last, wait } = data.required;
    const figures = { status: status[row], passes: passes[row], first: first[row], last: last[row], wait: wait[row] };
    return { ...directed(plan.pieces[piece], side[row]), ...figures };
  });
  const reached = required.filter((road) => road.passes);

  const duration = (minutes) => (minutes < 60 ? `${minutes} min` : `${+(minutes / 60).toFixed(1)} h`);
  const clock = (minutes) => Plan.clock(minutes * 60);
  const [notReachedName, notReachedColour] = data.statuses.at(-1);
  const notReached = {
    label: notReachedName,
    colour: notReachedColour,
    roads: required.filter((road) => !road.passes),
    // A few must stand out; where most are not reached, they would hide what was done.
    emphasis: reached.length > required.length / 2 ? 1.5 : 0.5,
  };

  /** The roads in bands up to each of `limits`, from light to dark. */
  const banded = (roads, value, limits, label) =>
    limits.map((limit, band) => ({
      label: label(limit, band),
      colour: ramp[Math.round((band * (ramp.length - 1)) / (limits.length - 1 || 1))],
      roads: roads.filter((road) => value(road) <= limit && (!band || value(road) > limits[band - 1])),
    }));
  const byCount = (roads) => {
    const labels = ["once", "twice", "3 times", "4 or 5 times", "6 to 9 times", "10 or more"];
    return banded(roads, (road) => road.passes, [1, 2, 3, 5, 9, Infinity], (_, band) => labels[band]);
  };
  const byMinutes = (key, label) => {
    const most = reached.reduce((high, road) => Math.max(high, road[key]), 1);
    const least = most / ramp.length;
    const step = [5, 10, 15, 20, 30, 45, 60, 90, Math.ceil(least / 60) * 60].find((minutes) => minutes >= least);
    const limits = Array.from({ length: Math.ceil(most / step) }, (_, band) => (band + 1) * step);
    return [notReached, ...banded(reached, (road) => road[key], limits, label)];
  };
  const drivenBy = ([, arcs]) => {
    const counts = new Map();
    for (const arc of arcs) counts.set(arc, (counts.get(arc) ?? 0) + 1);
    return [...counts].map(([arc, passes]) => ({ ...directed(plan.pieces[arc < 0 ? ~arc : arc], arc < 0 ? -1 : 1), passes }));
  };

  /** The ways to colour the roads. Each gives groups with a label, a colour and roads. */
  const groupings = {
    status: () => [
      notReached,
      ...data.statuses.slice(0, -1).map(([label, colour], status) => ({ label, colour, roads: reached.filter((road) => road.status === status) })),
    ],
    passes: () => [notReached, ...byCount(reached)],
    first: () => byMinutes("first", (limit) => `by ${clock(limit)}`),
    wait: () => byMinutes("wait", (limit) => `up to ${duration(limit)}`),
  };

  class CoveragePainter extends Painter {
    drawOverMarks() {
      const { sheet, view } = this;
      const zoom = map.getZoom();
      const width = Math.min(4, Math.max(1.2, (zoom - 9.5) * 0.5));
      const aside = (data.leftHand ? -1 : 1) * width * (width > 1.6 ? 0.65 : 0.45);
      const boldLast = [...view.groups].sort((a, b) => (a.emphasis ?? 1) - (b.emphasis ?? 1));
      for (const { roads, colour, emphasis = 1 } of boldLast) {
        const lines = roads
          .filter((road) => sheet.shows(road))
          .map((road) => Line.shifted(sheet.pixels(road.points), road.side ? aside : 0));
        sheet.stroke(lines, { colour, width: width * emphasis, opacity: emphasis < 1 ? 0.6 : 1 });
        if (view.truck && zoom >= 14.5) lines.forEach((line) => sheet.arrows(line, colour, width + 2, 150));
      }
    }
  }

  const zoomTo = (things) => map.fitBounds(Plan.boundsOf(things), { padding: [20, 20], maxZoom: 16.5, animate: false });
  zoomTo(reached.length ? reached : plan.pieces);
  const view = { route: null, step: null, marked: [], time: Infinity, groups: [] };
  const painter = new CoveragePainter(map, plan, view);
  const redraw = () => {
    painter.drawRoads();
    painter.drawRoutes();
  };
  map.on("moveend", redraw);
  L.control.scale({ imperial: data.usUnits, metric: !data.usUnits }).addTo(map);

  byId("show").onchange = () => {
    const { value } = byId("show");
    view.truck = data.trucks[value] && drivenBy(data.trucks[value]);
    view.groups = (view.truck ? byCount(view.truck) : groupings[value]()).filter(({ roads }) => roads.length);
    const entries = view.groups.map(({ label, colour }) =>
      element("span", {}, element("span", { className: "swatch", style: `background: ${colour}` }), label),
    );
    byId("key").replaceChildren(...entries);
    if (view.truck) zoomTo(view.truck);
    redraw();
  };
  byId("show").onchange();

  const renderer = L.svg({ pane: "shadowPane" }); // above the painter's sheet
  const squares = L.layerGroup(
    data.squares.map(([south, west, north, east, count]) =>
      L.rectangle([[south, west], [north, east]], { renderer, color: Lettering.INK, weight: 1, fillOpacity: Math.min(0.4, 0.06 * Math.log2(1 + count)) })
        .bindTooltip(() => element("span", {}, `Fixes not placed: ${count}`)),
    ),
  );
  byId("squares").onchange = () => (byId("squares").checked ? squares.addTo(map) : squares.remove());
  byId("squares").onchange();

  const described = (road) => {
    const [from, to] = [road.points[0], road.points.at(-1)];
    const quarter = Math.round(Line.angle(from, to) / (Math.PI / 2));
    const heading = road.side ? ["Eastbound", "Southbound", "Westbound", "Northbound"].at(quarter) : "Either way";
    const times = [...new Set([road.first, road.last])].map(clock).join(" to ");
    const passes = `${road.passes} ${road.passes === 1 ? "pass" : "passes"}, ${times}; longest wait ${duration(road.wait)}`;
    return element("div", {}, `${heading}: ${data.statuses[road.status][0]}. ${road.passes ? passes : ""}`);
  };
  map.on("click", ({ latlng }) => {
    const piece = plan.pieceNear(Plan.project([latlng.lat, latlng.lng]), 12 / 2 ** map.getZoom());
    if (!piece) return;
    const lines = required.filter((road) => road.piece === piece).map(described);
    const name = element("strong", {}, `${piece.name || "Unnamed"} (${data.classes[piece.roadClass]})`);
    map.openPopup(element("div", {}, name, ...(lines.length ? lines : [element("div", {}, "Not to be served.")])), latlng);
  });
  for (const button of document.querySelectorAll("button[data-road]")) {
    button.onclick = () => {
      view.marked = plan.pieces.filter((piece) => piece.name === button.dataset.road);
      zoomTo(view.marked);
      redraw();
      map.getContainer().scrollIntoView({ block: "nearest" });
    };
  }
})();
