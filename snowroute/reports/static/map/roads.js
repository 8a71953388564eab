"use strict";

/** Finds roads by name, and says who serves them and when. */
class RoadFinder {
  constructor(plan, pickRoute) {
    this.plan = plan;
    this.pickRoute = pickRoute;
  }

  /** The roads that fit, best first. Case and accents don't count, and "Street" finds "St". */
  find(query, isPreferred = () => true) {
    this.roads ??= [...RoadFinder.#grouped(this.plan.pieces, (piece) => piece.name)]
      .map(([name, pieces]) => ({ name, pieces, plain: RoadFinder.#plain(name) }))
      .sort((a, b) => a.name.localeCompare(b.name));
    const wanted = RoadFinder.#plain(query);
    const tests = [
      (name) => name === wanted,
      (name) => name.startsWith(wanted),
      (name) => name.includes(wanted),
      (name) => RoadFinder.#abbreviates(name.split(" "), wanted.split(" ")),
    ];
    const passing = (test) =>
      this.roads
        .filter((road) => road.name && test(road.plain))
        .sort((a, b) => isPreferred(b) - isPreferred(a));
    return [...new Set(tests.flatMap(passing))];
  }

  /** A line for each route that serves these pieces, and for each reason that none does. */
  answer(pieces) {
    const { element } = Snowroute;
    const passes = pieces.flatMap((piece) => piece.passes).sort((a, b) => a.start - b.start);
    const lines = [...RoadFinder.#grouped(passes, (leg) => leg.route)].map(([route, legs]) => {
      const times = new Set([legs[0].start, legs.at(-1).end].map(Plan.clock));
      const onclick = () =>
        this.pickRoute(
          route,
          route.steps.find((step) => step.legs.includes(legs[0])),
        );
      const link = element("button", { className: "plain", onclick }, route.title);
      return element(
        "div",
        {},
        swatch(route.colour),
        link,
        ` from ${route.depot}, ${[...times].join(" to ")}`,
        this.plan.repeats?.(legs) ?? "",
      );
    });
    for (const reason of new Set(pieces.flatMap((piece) => piece.reasons))) {
      lines.push(element("div", { className: "bad" }, `Unserved: ${reason}`));
    }
    const idle = pieces.filter((piece) => !piece.passes.length && !piece.reasons.length);
    if (idle.length) {
      const why = idle.every((piece) => piece.closed)
        ? "closed"
        : "not among the roads to be served";
      lines.push(
        element(
          "div",
          { className: "muted" },
          `${lines.length ? "Part of it is" : "It is"} ${why}.`,
        ),
      );
    }
    return element("div", { className: "answer" }, ...lines);
  }

  static #plain(text) {
    return text
      .normalize("NFD")
      .replace(/[\p{M}.']/gu, "")
      .toLowerCase()
      .replace(/ß/g, "ss")
      .replace(/[\s-]+/g, " ")
      .trim();
  }

  /** Whether each wanted word starts a word of the name or has its short form there. */
  static #abbreviates(words, wanted) {
    const isShortFor = (short, long) =>
      /^[a-z]{1,4}$/.test(short) && new RegExp(`^${[...short].join(".*")}`).test(long);
    const begun = (part) => words.some((word) => word.startsWith(part));
    // Short forms alone would match nearly anything.
    return (
      wanted.some(begun) &&
      wanted.every((part) => begun(part) || words.some((word) => isShortFor(word, part)))
    );
  }

  static #grouped(items, keyOf) {
    const groups = new Map();
    for (const item of items) {
      if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
      groups.get(keyOf(item)).push(item);
    }
    return groups;
  }
}
