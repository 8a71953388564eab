"use strict";

/** Each terminal's deficit function, with the deadheads and shifts that changed it. */
(() => {
  const { element } = Snowroute;
  const { svg } = Fleet;
  const { span } = Snowroute.data;
  const WIDTH = Fleet.widthUpTo(540);
  const [LEFT, TOP, BOTTOM, HEIGHT] = [30, 8, 132, 166];
  const x = Fleet.scale(span, [LEFT, WIDTH - 4]);

  const terminals = Fleet.terminals.map((terminal) => ({ ...terminal, marks: [] }));
  for (const trip of Fleet.blocks.flatMap((block) => block.trips)) {
    if (trip.deadhead || trip.shift) {
      terminals[trip.from].marks.push({ trip, time: trip.depart, sign: trip.deadhead ? "△" : "◆" });
      terminals[trip.to].marks.push({ trip, time: trip.arrive, sign: trip.deadhead ? "▼" : "◆" });
    }
  }

  function steps({ times, levels }, y, className) {
    const path = times.map((time, k) => `H${x(time).toFixed(1)}V${y(levels[k]).toFixed(1)}`);
    return svg("path", { class: className, d: `M${LEFT} ${y(0)}${path.join("")}H${x(span[1])}` });
  }

  function figure({ name, garage, before, after, peaks, hollows, marks }) {
    const low = [...before.levels, ...after.levels].reduce((a, b) => Math.min(a, b), 0);
    const high = Math.max(before.maximum, after.maximum, low + 1);
    const y = Fleet.scale([low, high], [BOTTOM, TOP]);
    const peakY = y(after.maximum);
    const chart = Fleet.chart(WIDTH, HEIGHT, `Deficit function of ${name}`);
    chart.append(
      ...hollows.map(([start, end]) =>
        svg("rect", { class: "hollow", x: x(start), width: x(end) - x(start), y: TOP, height: BOTTOM - TOP }),
      ),
      ...Fleet.levelLines(Fleet.ticks(low, high, 5, 1), y, LEFT, x(span[1])),
      ...Fleet.hourLines(x, TOP, BOTTOM, HEIGHT - 3, WIDTH / 55),
      ...(garage ? [] : [steps(before, y, "before")]),
      steps(after, y, "after"),
      svg("path", { class: "peak", d: peaks.map(([start, end]) => `M${x(start)} ${peakY}H${x(end)}`).join("") }),
      ...marks.map(({ trip, time, sign }) =>
        svg(
          "text",
          { class: trip.deadhead ? "deadhead-mark" : "shift-mark", x: x(time), y: BOTTOM + 15, "text-anchor": "middle" },
          sign,
          svg("title", {}, Fleet.describe(trip)),
        ),
      ),
    );
    const was = garage || before.maximum === after.maximum ? "" : `, ${before.maximum} as timetabled`;
    const needs = element("span", { className: "muted" }, `: ${Fleet.counted(after.maximum, "vehicle")}${was}`);
    return element("figure", {}, element("figcaption", {}, element("b", {}, name), needs), chart);
  }

  const saved = (terminal) => terminal.before.maximum - terminal.after.maximum;
  terminals.sort((a, b) => b.garage - a.garage || saved(b) - saved(a) || b.after.maximum - a.after.maximum);
  const matches = (terminal, query) => terminal.name.toLowerCase().includes(query);
  Fleet.paged("terminals", terminals, 8, matches, (page) => page.map(figure));
})();
