"use strict";

/** Plane geometry on lines that are lists of [x, y]. */
const Line = {
  length(points) {
    let length = 0;
    for (let i = 1; i < points.length; i++) length += Line.gap(points[i - 1], points[i]);
    return length;
  },

  gap: (a, b) => Math.hypot(b[0] - a[0], b[1] - a[1]),

  angle: (a, b) => Math.atan2(b[1] - a[1], b[0] - a[0]),

  /** The first `distance` of a line. */
  head(points, distance) {
    for (let i = 1; i < points.length; i++) {
      const [a, b] = [points[i - 1], points[i]];
      const gap = Line.gap(a, b);
      if (gap > 0 && distance <= gap) {
        const share = Math.max(0, distance) / gap;
        return [
          ...points.slice(0, i),
          [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share],
        ];
      }
      distance -= gap;
    }
    return points;
  },

  /** The point at `distance` along a line, and the line's angle over `span` around it. */
  pose(points, distance, span = 4) {
    const at = (along) => Line.head(points, along).at(-1);
    return {
      point: at(distance),
      angle: Line.angle(at(distance - span / 2), at(distance + span / 2)),
    };
  },

  /** How far a line strays from straight over `span` around a point along it. */
  bulge(points, distance, span) {
    const { point, angle } = Line.pose(points, distance, span);
    const aside = (share) => {
      const [x, y] = Line.head(points, distance + span * share).at(-1);
      return Math.abs((y - point[1]) * Math.cos(angle) - (x - point[0]) * Math.sin(angle));
    };
    return Math.max(...[-0.5, -0.25, 0.25, 0.5].map(aside));
  },

  /** The point `distance` to the right of one that faces `angle`. */
  beside: ([x, y], angle, distance) => [
    x - Math.sin(angle) * distance,
    y + Math.cos(angle) * distance,
  ],

  /** A line moved sideways, to the right of its direction. */
  shifted(points, distance) {
    const angles = points.slice(1).map((point, i) => Line.angle(points[i], point));
    const moved = [];
    points.forEach((point, i) => {
      const [before, after] = [angles[i - 1] ?? angles[i], angles[i] ?? angles[i - 1]];
      const halfTurn = Math.atan2(Math.sin(after - before), Math.cos(after - before)) / 2;
      if (Math.abs(halfTurn) < 1.1) {
        moved.push(Line.beside(point, before + halfTurn, distance / Math.cos(halfTurn)));
      } else {
        // A mitre would shoot far out at a U-turn.
        moved.push(Line.beside(point, before, distance), Line.beside(point, after, distance));
      }
    });
    return moved;
  },
};
