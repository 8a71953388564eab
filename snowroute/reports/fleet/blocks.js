"use strict";

/** The Gantt chart of the blocks, and the trips of the one that is picked. */
(() => {
  const { element } = Snowroute;
  const { svg } = Fleet;
  const WIDTH = Fleet.widthUpTo(1120);
  const ROW = Fleet.blocks.length > 20 ? 15 : 26;
  const TOP = 18;
  const OTHER_ROUTES = "#9aa7b3";
  const colours = new Map(Snowroute.data.colours);
  const label = (block) => `${block.number} ${block.type}`.trim();
  const longestLabel = Fleet.blocks.reduce((most, block) => Math.max(most, label(block).length), 0);
  const left = Math.min(WIDTH / 4, 16 + 6.5 * longestLabel);
  const x = Fleet.scale(Snowroute.data.span, [left, WIDTH]);

  const isWanted = (trip, query) => [trip.id, trip.route].some((text) => text.toLowerCase() === query);
  const isNamed = (block, query) => [String(block.number), block.name, block.type].some((text) => text.toLowerCase() === query);

  function bar(className, start, end, y, height, title) {
    const width = Math.max(1, Math.min(x(end), WIDTH) - x(start) - 0.6);
    return svg("rect", { class: className, x: x(start), y: y - height / 2, width, height }, svg("title", {}, title));
  }

  function tripBar(trip, y, dimmed) {
    const kinds = [trip.empty && trip.kind, trip.shift && "shifted", dimmed && "dimmed"];
    const className = ["trip", ...kinds.filter(Boolean)].join(" ");
    const node = bar(className, trip.depart, trip.arrive, y, trip.empty ? 4 : ROW * 0.66, Fleet.describe(trip));
    if (!trip.empty) node.setAttribute("fill", colours.get(trip.route) ?? OTHER_ROUTES);
    return node;
  }

  /** The start and end of each stay in the garage between trips. */
  const inGarage = ({ trips }) =>
    trips.slice(1).flatMap((trip, k) => (trip.kind === "pull-out" ? [[trips[k].arrive, trip.depart]] : []));

  function blockRow(block, place, query) {
    const y = TOP + (place + 0.5) * ROW;
    const sought = query && block.trips.some((trip) => isWanted(trip, query));
    const row = svg(
      "g",
      { class: "block", tabindex: 0, role: "button", "aria-label": `Block ${block.number}` },
      svg("rect", { class: "lane", x: 0, y: y - ROW / 2, width: WIDTH, height: ROW }),
      Fleet.tick(left - 6, y + 4, label(block), "end"),
      ...inGarage(block).map(([start, end]) =>
        bar("in-garage", start, end, y, 1.5, `In the garage from ${Fleet.clock(start)} to ${Fleet.clock(end)}.`),
      ),
      ...block.stays.map(([start, end]) => bar("stay", start, end, y, ROW - 2, stayInWords([start, end]))),
      ...block.trips.map((trip) => tripBar(trip, y, sought && !isWanted(trip, query))),
    );
    row.addEventListener("click", () => pick(block, row));
    row.addEventListener("keydown", (event) => event.key === "Enter" && pick(block, row));
    return row;
  }

  const stayInWords = ([start, end]) => `Maintenance gap from ${Fleet.clock(start)} to ${Fleet.clock(end)}.`;

  function pick(block, row) {
    document.querySelector("#blocks .picked")?.classList.remove("picked");
    row.classList.add("picked");
    const cells = (tag, texts) => element("tr", {}, ...texts.map((text) => element(tag, {}, text)));
    const rows = block.trips.map((trip) =>
      cells("td", [
        trip.empty ? trip.kind : trip.id,
        trip.route,
        Fleet.terminals[trip.from].name,
        Fleet.clock(trip.depart),
        Fleet.terminals[trip.to].name,
        Fleet.clock(trip.arrive),
        Fleet.shiftInWords(trip),
      ]),
    );
    const head = element("thead", {}, cells("th", ["Trip", "Route", "From", "Depart", "To", "Arrive", "Shift"]));
    const table = element("table", {}, head, element("tbody", {}, ...rows));
    const remarks = [...block.stays.map(stayInWords), block.next && `Then block ${block.next}.`];
    const detail = document.getElementById("block-detail");
    detail.replaceChildren(
      element("h3", {}, `Block ${block.name} ${block.type}`.trim()),
      element("div", { className: "scroll tall", tabIndex: 0 }, table),
      element("p", {}, remarks.join(" ")),
    );
    detail.scrollIntoView({ block: "nearest" });
  }

  function draw(blocks, query) {
    const height = TOP + blocks.length * ROW;
    const chart = Fleet.chart(WIDTH, height, "Blocks through the day", "group");
    chart.append(...Fleet.hourLines(x, TOP - 3, height, 11, WIDTH / 70));
    chart.append(...blocks.map((block, place) => blockRow(block, place, query)));
    return [chart];
  }

  const others = Fleet.blocks.some((block) => block.trips.some((t) => !t.empty && !colours.has(t.route)));
  const entries = [...colours].map(([route, colour]) => [route || "trip", colour]);
  document.getElementById("block-legend").prepend(
    ...[...entries, ...(others ? [["other routes", OTHER_ROUTES]] : [])].map(([text, colour]) =>
      element("span", {}, element("i", { className: "swatch", style: `background: ${colour}` }), text),
    ),
  );
  const matches = (block, query) => isNamed(block, query) || block.trips.some((trip) => isWanted(trip, query));
  Fleet.paged("blocks", Fleet.blocks, 60, matches, draw);
})();
