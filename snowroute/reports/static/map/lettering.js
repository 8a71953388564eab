"use strict";

/** Names and numbers on a sheet. What comes first gets the room; what would overlap is left out. */
class Lettering {
  static #CELL = 4;
  static #SHARES = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9]; // where along a street to try
  static #FONT = getComputedStyle(document.body).fontFamily;
  static INK = getComputedStyle(document.body).color;

  #taken = new Set();
  #written = new Map(); // the places of each street name

  constructor(sheet) {
    this.sheet = sheet;
  }

  /** Take the room for a label centred on a point, if it is free and in view. */
  reserve([x, y], width, height, angle = 0) {
    const [cos, sin, step] = [Math.cos(angle), Math.sin(angle), Lettering.#CELL];
    const { min, max } = this.sheet.seen;
    const cells = [];
    for (let along = -width / 2; along <= width / 2; along += step) {
      for (let across = -height / 2; across <= height / 2; across += step) {
        const [px, py] = [x + along * cos - across * sin, y + along * sin + across * cos];
        const cell = Math.floor(px / step) * 10000 + Math.floor(py / step);
        if (px < min.x || py < min.y || px > max.x || py > max.y || this.#taken.has(cell))
          return false;
        cells.push(cell);
      }
    }
    cells.forEach((cell) => this.#taken.add(cell));
    return true;
  }

  /** A number in a rounded box at the first of `places` with room, or by `force` at the first. */
  badge(places, text, { fill, edge, ink = Lettering.INK, size = 11, radius = 9, force = false }) {
    this.sheet.context.font = `700 ${size}px ${Lettering.#FONT}`;
    const height = size + 6;
    const width = Math.max(height, this.sheet.context.measureText(text).width + 6);
    const place =
      places.find((point) => this.reserve(point, width, height)) ?? (force && places[0]);
    if (!place) return;
    this.sheet.at(place, 0, (context) => {
      Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: 1.6 });
      context.beginPath();
      context.roundRect(-width / 2, -height / 2, width, height, radius);
      context.fill();
      context.stroke();
      Object.assign(context, { textAlign: "center", textBaseline: "middle" });
      context.fillStyle = ink;
      context.fillText(text, 0, 0.7);
    });
  }

  /** Write the names of some streets beside them, `clearance` from their centrelines. */
  streetNames(streets, clearance, colour) {
    const { sheet } = this;
    const written = this.#written;
    Object.assign(sheet.context, {
      font: `11px ${Lettering.#FONT}`,
      textAlign: "center",
      textBaseline: "middle",
    });
    const roomy = streets.filter(
      (street) => street.length * sheet.scale > 35 && sheet.shows(street),
    );
    for (const { name, points } of roomy.sort((a, b) => b.length - a.length)) {
      const line = sheet.pixels(points);
      const [length, width] = [Line.length(line), sheet.context.measureText(name).width];
      if (length < width * 0.55) continue;
      for (const share of length > 1.5 * width ? Lettering.#SHARES : [0.5]) {
        const { point, angle } = Line.pose(line, length * share, width);
        if (written.get(name)?.some((other) => Line.gap(other, point) < 350)) continue;
        if (Line.bulge(line, length * share, width) > 7) continue;
        const upright = Math.cos(angle) < 0 ? angle + Math.PI : angle;
        const sides = [-1, 1].map((side) => Line.beside(point, upright, side * (clearance + 7)));
        const place = sides.find((side) => this.reserve(side, width + 6, 12, upright));
        if (!place) continue;
        written.set(name, [...(written.get(name) ?? []), point]);
        sheet.at(place, upright, (context) => {
          Object.assign(context, {
            fillStyle: colour,
            strokeStyle: "#fff",
            lineWidth: 3,
            lineJoin: "round",
          });
          context.strokeText(name, 0, 0);
          context.fillText(name, 0, 0);
        });
      }
    }
  }
}
