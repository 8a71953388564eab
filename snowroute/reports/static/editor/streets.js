"use strict";

/** How the pieces of road hang together: what meets where, whole streets, paths and areas. */
class StreetIndex {
  #meeting = new Map();

  /** Gives each piece its `u` and `v`, the junctions at its ends, and its `distance`. */
  constructor(pieces, columns) {
    this.pieces = pieces;
    for (const piece of pieces) {
      for (const key of ["u", "v", "distance"]) piece[key] = columns[key][piece.index];
      for (const node of [piece.u, piece.v]) {
        if (!this.#meeting.has(node)) this.#meeting.set(node, []);
        this.#meeting.get(node).push(piece);
      }
    }
  }

  /** The pieces that meet at a junction. */
  at(node) {
    return this.#meeting.get(node);
  }

  /** These pieces, and all that run on from them under the same name. */
  wholeStreets(pieces) {
    const found = new Set(pieces);
    for (const { name, u, v } of found) {
      for (const other of name ? [...this.at(u), ...this.at(v)] : [])
        if (other.name === name) found.add(other);
    }
    return [...found];
  }

  /** The shortest chain of pieces from one to another, keeping to their street where it can. */
  between(first, last) {
    const cost = (piece) => piece.distance * (piece.name && piece.name === first.name ? 0.6 : 1);
    const reached = new Map([[first, { cost: 0 }]]);
    const open = new Set([first]);
    while (open.size) {
      let here;
      for (const piece of open)
        if (!here || reached.get(piece).cost < reached.get(here).cost) here = piece;
      if (here === last) break;
      open.delete(here);
      for (const next of [...this.at(here.u), ...this.at(here.v)]) {
        if (reached.has(next)) continue; // a piece costs the same from wherever it is entered
        reached.set(next, { cost: reached.get(here).cost + cost(next), from: here });
        open.add(next);
      }
    }
    const path = [];
    for (let piece = last; reached.has(piece); piece = reached.get(piece).from) path.unshift(piece);
    return path;
  }

  /** The pieces whose middles lie inside a ring of points. */
  within(ring) {
    const box = L.bounds(ring);
    return this.pieces.filter((piece) => {
      if (!box.intersects(piece.box)) return false;
      const [x, y] = Line.head(piece.points, piece.length / 2).at(-1);
      const crossings = ring.filter(([ax, ay], i) => {
        const [bx, by] = ring.at(i - 1);
        return ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
      });
      return crossings.length % 2 === 1;
    });
  }

  /** For each piece, whether it is drawn the way that the whole runs; and which way that is. */
  static aligned(pieces) {
    const chord = ({ points }) => [0, 1].map((axis) => points.at(-1)[axis] - points[0][axis]);
    const along = new Map();
    let heading;
    for (const seed of [...pieces].sort((a, b) => b.length - a.length)) {
      if (along.has(seed)) continue;
      const chain = new Map([[seed, true]]);
      for (const [piece, forward] of chain) {
        const [tail, head] = forward ? [piece.u, piece.v] : [piece.v, piece.u];
        for (const other of pieces.filter((each) => !chain.has(each))) {
          if (other.u === head || other.v === tail) chain.set(other, true);
          else if (other.v === head || other.u === tail) chain.set(other, false);
        }
      }
      const own = [0, 1].map((axis) =>
        sum([...chain], ([piece, forward]) => chord(piece)[axis] * (forward ? 1 : -1)),
      );
      heading ??= own;
      const agrees = own[0] * heading[0] + own[1] * heading[1] >= 0;
      for (const [piece, forward] of chain) along.set(piece, forward === agrees);
    }
    return { along, angle: Math.atan2(heading[1], heading[0]) };
  }

  /** The point of the compass for an angle on the screen. */
  static compass(angle) {
    const points = "east south-east south south-west west north-west north north-east".split(" ");
    return points[(Math.round(angle / (Math.PI / 4)) + 16) % 8];
  }

  /** The names of some pieces, the longest first. */
  static names(pieces) {
    const lengths = new Map();
    for (const { name, distance } of pieces)
      lengths.set(name || "Unnamed road", (lengths.get(name || "Unnamed road") ?? 0) + distance);
    return [...lengths].sort((a, b) => b[1] - a[1]).map(([name]) => name);
  }
}
