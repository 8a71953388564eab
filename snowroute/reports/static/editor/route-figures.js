"use strict";

/** A route's figures, against its limits and against the saved plan. */
const RouteFigures = {
  title: ({ colour, title, locked, fixed }) => [
    swatch(colour),
    title,
    (fixed || locked) && el("small", {}, ` ${fixed || "locked"}`),
  ],

  /** How a figure differs from the saved one, or nothing where that is too little to show. */
  difference(now, saved, digits = 0) {
    const text = Words.signed(now - (saved ?? now), digits);
    const className = `difference ${now > saved ? "more" : "less"}`;
    return /[1-9]/.test(text) && el("span", { className, title: "Against the saved plan" }, text);
  },

  /** A bar that is full at the limit. */
  gauge(value, limit, colour) {
    const background = value > limit + 0.01 ? "var(--alert)" : colour;
    const style = `width: ${Math.min(100, (100 * value) / limit)}%; background: ${background}`;
    return el("span", { className: "gauge" }, el("i", { style }));
  },

  /** One line: what is measured, its value, its limit, and the change since the saved plan. */
  line(label, value, { limit, isOver, change }) {
    return el(
      "tr",
      {},
      el("th", { scope: "row" }, label),
      el("td", {}, el("b", { className: isOver ? "bad" : "" }, value), limit && ` ${limit}`),
      el("td", { className: "number" }, change),
    );
  },

  card(route, heading) {
    const { line, difference } = RouteFigures;
    const { saved, max_minutes: limit, salt_capacity: capacity } = route;
    const broken = (rule) => route.breaches.some((breach) => breach.rule === rule);
    const clock = (minutes) => Plan.clock(minutes * 60);
    const deadlines = Object.entries(route.classes).filter(([, own]) => own.deadline_minutes);
    const loads = route.reloads ? `in ${route.reloads + 1} loads ` : "";
    const lines = [
      line("Minutes", Words.number(route.minutes, 1), {
        limit: limit && `of ${Words.number(limit)}`,
        isOver: broken("route-limit"),
        change: saved ? difference(route.minutes, saved.minutes, 1) : "new",
      }),
      (route.salt > 0 || saved?.salt > 0) &&
        line("Salt", Words.mass(route.salt), {
          limit: capacity && `${loads}of ${Words.number(capacity)}`,
          isOver: broken("load"),
          change: difference(route.salt, saved?.salt),
        }),
      deadlines.map(([name, own]) =>
        line(`${name} clear`, clock(own.clear_minutes), {
          limit: `· due ${clock(own.deadline_minutes)}`,
          isOver: own.clear_minutes > own.deadline_minutes + 0.01,
          change: difference(own.clear_minutes, saved?.classes[name]?.clear_minutes),
        }),
      ),
      line("Serves", Words.distance(route.service_distance), {
        change: difference(route.service_distance, saved?.service_distance, 1),
      }),
      line("Only drives", Words.distance(route.deadhead_distance), {
        change: difference(route.deadhead_distance, saved?.deadhead_distance, 1),
      }),
    ];
    return el(
      "div",
      { className: "route-card", role: "group", ariaLabel: route.title },
      heading,
      limit && RouteFigures.gauge(route.minutes, limit, route.colour),
      el("table", {}, el("tbody", {}, lines)),
      route.breaches.map(({ message }) => el("p", { className: "breach" }, message)),
    );
  },

  /** The whole plan's figures. */
  headline({ routes, saved, trucks }) {
    const both = (valueOf) => [routes, saved].map(valueOf);
    const figure = (label, [now, then], words, digits = 0) => {
      const change = RouteFigures.difference(now, then, digits);
      return el("div", {}, el("dt", {}, label), el("dd", {}, words(now), " ", change));
    };
    const longest = (all) => Math.max(0, ...all.map((route) => route.minutes));
    return el(
      "dl",
      { className: "figures" },
      figure("trucks", trucks, Words.number),
      figure("minutes in all", both((all) => sum(all, (r) => r.minutes * r.trucks)), Words.number),
      figure("longest route", both(longest), Words.number),
    );
  },
};
