"use strict";

/** Cost against fleet size, between Ceder's two bounding solutions. */
(() => {
  const { svg } = Fleet;
  const { one_type: oneType, separate_fleets: separate, trade_off: frontier } = Snowroute.data.types;
  const [WIDTH, HEIGHT, LEFT, BOTTOM] = [440, 250, 56, 215];
  const range = (key, least) => {
    const values = [oneType, separate, ...frontier].map((mix) => mix[key]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const margin = Math.max(least, (high - low) * 0.15);
    return [low - margin, high + margin];
  };
  const [sizes, costs] = [range("vehicles", 0.7), range("cost", oneType.cost * 0.02)];
  const x = Fleet.scale(sizes, [LEFT, WIDTH]);
  const y = Fleet.scale(costs, [BOTTOM, 14]);
  const dot = (mix, fill, r) => svg("circle", { cx: x(mix.vehicles), cy: y(mix.cost), r, fill });
  const caption = (mix, text, dy) => Fleet.tick(x(mix.vehicles), y(mix.cost) + dy, text);
  const cheapest = frontier.at(-1);

  const chart = Fleet.chart(WIDTH, HEIGHT, "Cost against fleet size");
  chart.append(
    ...Fleet.levelLines(Fleet.ticks(...costs, 6), y, LEFT, WIDTH),
    ...Fleet.ticks(...sizes, 10, 1).map((size) => Fleet.tick(x(size), BOTTOM + 14, String(size))),
    Fleet.tick((LEFT + WIDTH) / 2, HEIGHT - 4, "Vehicles"),
    Fleet.tick(LEFT - 4, 10, "Cost", "end"),
    svg("path", { class: "after", d: `M${frontier.map((mix) => `${x(mix.vehicles)} ${y(mix.cost)}`).join("L")}` }),
    ...[oneType, separate].map((mix) => dot(mix, "var(--muted)", 4)),
    ...frontier.map((mix) => dot(mix, "var(--accent)", mix === cheapest ? 6 : 4)),
    caption(oneType, "one type", -9),
    caption(separate, "separate fleets", -9),
    caption(cheapest, "cheapest", 19),
  );
  document.getElementById("trade-off").append(chart);
})();
