"use strict";

/**
 * Draws the plan as `view` asks: its picked `route` and `step`, the `marked` pieces, the `time`
 * and the `colouring`.
 */
class Painter {
  static #SIDE = Snowroute.data.leftHand ? -1 : 1;
  static #CLOSE_ZOOM = 14.5;
  static #COLOURS = {
    road: "#c5ccd3",
    waiting: "#8794a1",
    name: "#566573",
    alert: "#d0021b",
    mark: "#ffd43b",
  };

  constructor(map, plan, view) {
    Object.assign(this, { map, plan, view });
    this.background = new Sheet(map); // the roads, which change only when the map moves
    this.sheet = new Sheet(map);
    // An SVG overlay takes any element, and keeps it in place while the map moves.
    this.overlay = L.svgOverlay(this.sheet.canvas, map.getBounds()).addTo(map);
  }

  drawRoads() {
    this.background.clear();
    const width = Math.max(0.8, this.#width * 0.55);
    const lines = this.#linesOf(this.plan.pieces, this.background);
    this.background.stroke(lines, { colour: Painter.#COLOURS.road, width });
  }

  drawRoutes() {
    const { plan, view, sheet } = this;
    sheet.copy(this.background);
    this.overlay.setBounds(sheet.bounds);
    const marked = view.step && !view.marked.length ? view.step.legs : view.marked;
    sheet.stroke(this.#linesOf(marked), {
      colour: Painter.#COLOURS.mark,
      width: this.#width * 4 + 9,
    });
    this.drawOverMarks();

    const shown = view.route ? [view.route] : plan.routes;
    if (view.route) this.#drawDimmed(plan.routes.filter((route) => route !== view.route));
    this.#drawLegs(shown);
    this.#drawUnserved();
    this.#drawLettering(shown);
  }

  /** For a subclass that has more to draw than the plan. */
  drawOverMarks() {}

  get #width() {
    return Math.min(4, Math.max(1.2, (this.map.getZoom() - 8) * 0.4));
  }

  get #pickedWidth() {
    return Math.max(2.4, this.#width * 1.1);
  }

  #linesOf(things, sheet = this.sheet) {
    return things.filter((thing) => sheet.shows(thing)).map(({ points }) => sheet.pixels(points));
  }

  get #isClose() {
    return this.map.getZoom() >= Painter.#CLOSE_ZOOM;
  }

  #drawDimmed(routes) {
    const width = this.#width;
    for (const run of routes.flatMap((route) => this.#runs(route))) {
      if (!run.serves) continue;
      this.sheet.stroke([this.#beside(run, width)], { colour: run.colour, width, opacity: 0.2 });
    }
  }

  #drawLegs(routes) {
    const { sheet, view } = this;
    const width = view.route ? this.#pickedWidth : this.#width;
    const detailed = view.route || this.#isClose;
    const dashed = { width: Math.max(0.9, width * 0.55), dash: [width + 3, width + 2] };
    const runs = routes.flatMap((route) => this.#runs(route));
    runs.sort((a, b) => a.done - b.done || a.serves - b.serves);
    for (const run of runs) {
      run.line = this.#beside(run, width);
      const opacity = run.done && (run.serves || detailed) ? 1 : 0.55;
      sheet.stroke([run.line], {
        colour: run.colour,
        opacity,
        ...(run.serves ? { width } : dashed),
      });
    }
    if (!detailed) return;
    for (const { line, colour, serves, done } of runs) {
      if (done) sheet.arrows(line, colour, (serves ? 1 : 0.7) * (width + 2), 150);
    }
  }

  /** A run's pixels on its own side of the road: service lane by lane, and deadhead outside. */
  #beside(run, width) {
    const gap = width > 1.6 ? 0.25 : 0; // from afar, a gap between directions only looks pale
    const widths = gap + (run.serves ? 0.5 + 1.2 * run.lane : 1.6);
    return Line.shifted(this.sheet.pixels(run.points), Painter.#SIDE * width * widths);
  }

  /** A route's visible legs, joined where they are drawn alike, so that dashes run on. */
  #runs(route) {
    const { time, colouring } = this.view;
    const runs = [];
    let last;
    const add = (leg, points, done) => {
      const colour = done ? colouring.colourOf(leg, time) : Painter.#COLOURS.waiting;
      const alike = last?.colour === colour && last.serves === leg.serves && last.lane === leg.lane;
      if (!alike) {
        last = { points: [points[0]], colour, serves: leg.serves, lane: leg.lane, done };
        runs.push(last);
      }
      for (let i = 1; i < points.length; i++) last.points.push(points[i]);
    };
    for (const leg of route.legs) {
      const share = (colouring.shareOf ?? Plan.shareDone)(leg, time);
      if (!leg.piece || !this.sheet.shows(leg) || (!leg.serves && share === 0)) {
        last = undefined;
      } else if (share === 0 || share === 1) {
        add(leg, leg.points, share === 1);
      } else {
        add(leg, Line.head(leg.points, leg.piece.length * share), true);
        last = undefined;
        if (leg.serves) add(leg, leg.points, false);
      }
    }
    return runs;
  }

  #drawUnserved() {
    const { sheet } = this;
    const lines = this.#linesOf(this.plan.unserved.flatMap((road) => road.pieces));
    const width = this.#width + 2;
    sheet.stroke(lines, { colour: "#fff", width: width + 2 });
    sheet.stroke(lines, { colour: Painter.#COLOURS.alert, width, dash: [0.1, width * 1.5] });
  }

  #drawLettering(routes) {
    const { plan, view, sheet } = this;
    const lettering = new Lettering(sheet);
    for (const { at, name } of plan.sites) {
      const [x, y] = sheet.pixel(Plan.project(at));
      const width = name.length * 7 + 30;
      lettering.reserve([x + width / 2 - 8, y], width, 16);
    }
    if (view.time < plan.end) {
      for (const route of routes)
        for (const lag of route.lags ?? [0]) this.#drawTruck(lettering, route, view.time - lag);
    } else if (!view.route) {
      routes.forEach((route) => this.#drawRouteNumber(lettering, route));
    }
    if (view.route) {
      this.#drawStepNumbers(lettering, view.route);
      const driven = new Set(view.route.legs.map((leg) => leg.piece));
      const own = plan.streets.filter((street) => street.pieces.some((piece) => driven.has(piece)));
      lettering.streetNames(own, this.#pickedWidth * 2, Lettering.INK);
    }
    if (this.#isClose || plan.pieces.length < 100) {
      lettering.streetNames(plan.streets, this.#width * 1.5, Painter.#COLOURS.name);
    }
  }

  #drawTruck(lettering, route, time) {
    const leg = route.legs.find((candidate) => time < candidate.end);
    if (!leg || time < route.start) return;
    const driven = (leg.piece?.length ?? 0) * Plan.shareDone(leg, time);
    const place = this.sheet.pixel(Line.head(leg.points, driven).at(-1));
    lettering.badge([place], route.tag, {
      fill: route.colour,
      ink: route.ink,
      edge: Lettering.INK,
      size: 13,
      radius: 3,
      force: true,
    });
  }

  /** Put the number on the road nearest to the middle of what is seen of the route. */
  #drawRouteNumber(lettering, route) {
    const { sheet } = this;
    const legs = route.legs.filter((leg) => leg.serves && sheet.shows(leg));
    const places = legs.map((leg) => sheet.pixel(leg.points[leg.points.length >> 1]));
    const weighed = (value) => legs.reduce((sum, leg, i) => sum + leg.piece.length * value(i), 0);
    const middle = [0, 1].map((axis) => weighed((i) => places[i][axis]) / weighed(() => 1));
    places.sort((a, b) => Line.gap(a, middle) - Line.gap(b, middle));
    lettering.badge(places.slice(0, 40), route.tag, {
      fill: route.colour,
      ink: route.ink,
      edge: "#ffffff",
      radius: 4,
    });
  }

  /** On the driver's side, soon after each turn. Short steps wait for a closer zoom. */
  #drawStepNumbers(lettering, route) {
    const { sheet, view } = this;
    const aside = Painter.#SIDE * (this.#pickedWidth * 2 + 7);
    for (const step of new Set([view.step, ...route.steps])) {
      if (!step?.legs.some((leg) => sheet.shows(leg))) continue;
      const line = sheet.pixels(step.legs.flatMap((leg) => leg.points));
      const [length, picked] = [Line.length(line), step === view.step];
      if (length < 26 && !picked) continue;
      const places = [Math.min(24, length / 2), length / 2, length * 0.75].map((along) => {
        const { point, angle } = Line.pose(line, along);
        return Line.beside(point, angle, aside);
      });
      const fill = picked ? Painter.#COLOURS.mark : "#ffffff";
      lettering.badge(places, `${step.number}`, {
        fill,
        edge: route.colour,
        size: 10,
        force: picked,
      });
    }
  }
}
