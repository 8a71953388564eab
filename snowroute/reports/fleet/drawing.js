"use strict";

/** What the fleet report's charts share. */
const Fleet = {
  terminals: Snowroute.data.terminals,

  blocks: Snowroute.data.blocks.map((block) => ({
    ...block,
    trips: block.trips.map(([id, from, depart, to, arrive, kind, route, shift]) => (
      { id, from, depart, to, arrive, kind, route, shift, deadhead: kind === "deadhead", empty: kind !== "service" }
    )),
  })),

  /** A new SVG element. Children that are strings stay text. */
  svg(tag, attributes = {}, ...children) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
    node.append(...children);
    return node;
  },

  /** The width to draw at, so that lettering keeps its size on a phone. */
  widthUpTo: (most) => Math.min(most, Math.max(320, innerWidth - 66)),

  chart(width, height, label, role = "img") {
    const viewBox = `0 0 ${width} ${height}`;
    return this.svg("svg", { class: "chart", viewBox, role, "aria-label": label });
  },

  scale([low, high], [start, end]) {
    return (value) => start + ((value - low) / (high - low || 1)) * (end - start);
  },

  /** Round values from `low` to `high`, about `count` of them and at least `least` apart. */
  ticks(low, high, count, least = 0) {
    const rough = Math.max((high - low) / count, least) || 1;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const first = Math.ceil(low / step);
    const length = Math.floor(high / step) - first + 1;
    return Array.from({ length }, (_, k) => Number(((first + k) * step).toPrecision(12)));
  },

  /** Lines across a chart, each with its value at the left. */
  levelLines(values, y, left, right) {
    return values.flatMap((value) => [
      this.svg("line", { class: "grid", x1: left, x2: right, y1: y(value), y2: y(value) }),
      this.tick(left - 4, y(value) + 4, value.toLocaleString("en"), "end"),
    ]);
  },

  /** Lines down a chart at whole hours, at most `count`, with their times at height `labelY`. */
  hourLines(x, top, bottom, labelY, count) {
    const [first, last] = Snowroute.data.span.map((seconds) => seconds / 3600);
    const step = [1, 2, 3, 4, 6, 12, 24, 48].find((n) => (last - first) / n <= count) ?? 168;
    const nodes = [];
    for (let hour = Math.max(0, Math.ceil(first / step)) * step; hour < last; hour += step) {
      const at = x(hour * 3600);
      nodes.push(this.svg("line", { class: "grid", x1: at, x2: at, y1: top, y2: bottom }));
      nodes.push(this.tick(at, labelY, this.clock(hour * 3600)));
    }
    return nodes;
  },

  tick(x, y, text, anchor = "middle") {
    return this.svg("text", { class: "tick", x, y, "text-anchor": anchor }, text);
  },

  clock(seconds) {
    if (seconds < 0) return `-${this.clock(-seconds)}`; // a pull-out before midnight
    const parts = [seconds / 3600, (seconds / 60) % 60, ...(seconds % 60 ? [seconds % 60] : [])];
    return parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
  },

  counted: (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`,

  shiftInWords: (trip) =>
    trip.shift ? `${Number(Math.abs(trip.shift / 60).toFixed(2))} min ${trip.shift > 0 ? "later" : "earlier"}` : "",

  describe(trip) {
    const what = trip.empty ? trip.kind[0].toUpperCase() + trip.kind.slice(1) : `Trip ${trip.id}${trip.route && `, route ${trip.route}`}`;
    const from = `${this.terminals[trip.from].name} ${this.clock(trip.depart)}`;
    const to = `${this.terminals[trip.to].name} ${this.clock(trip.arrive)}`;
    return `${what}: ${from} to ${to}${trip.shift ? `, ${this.shiftInWords(trip)}` : ""}`;
  },

  /** Draw `items` into the element `name` a page at a time, filtered by its search box. */
  paged(name, items, pageSize, matches, draw) {
    const tools = document.getElementById(`${name}-tools`);
    const search = tools.querySelector("input");
    const [back, forward] = tools.querySelectorAll("button");
    let first = 0;
    const show = () => {
      const query = search.value.trim().toLowerCase();
      const found = query ? items.filter((item) => matches(item, query)) : items;
      const page = found.slice(first, first + pageSize);
      tools.querySelector("[role=status]").textContent = page.length
        ? `${first + 1}–${first + page.length} of ${found.length.toLocaleString("en")}`
        : "None found";
      back.disabled = first === 0;
      forward.disabled = first + pageSize >= found.length;
      document.getElementById(name).replaceChildren(...draw(page, query));
    };
    const turnTo = (place) => {
      first = place;
      show();
    };
    search.addEventListener("input", () => turnTo(0));
    back.addEventListener("click", () => turnTo(first - pageSize));
    forward.addEventListener("click", () => turnTo(first + pageSize));
    show();
  },
};
