"use strict";

/**
 * A canvas that fits the map's view. Leaflet's own lines are too slow for a county's 60,000 legs,
 * and cannot be drawn to one side of the road.
 */
class Sheet {
  static #MARGIN = 0.15; // drawn beyond the view, so that a short drag shows no blank edge

  constructor(map) {
    this.map = map;
    this.canvas = document.createElement("canvas");
    this.context = this.canvas.getContext("2d");
  }

  /** Blank the canvas and fit it to the map's present view. */
  clear() {
    const seen = this.map.getPixelBounds();
    const margin = seen.getSize().multiplyBy(Sheet.#MARGIN).round();
    const [min, max] = [seen.min.subtract(margin), seen.max.add(margin)];
    this.scale = 2 ** this.map.getZoom();
    this.origin = min;
    this.box = L.bounds(min.divideBy(this.scale), max.divideBy(this.scale));
    this.seen = L.bounds(margin, margin.add(seen.getSize()));
    const sharpness = document.body.classList.contains("printing")
      ? 3
      : Math.min(devicePixelRatio, 2);
    this.canvas.width = (max.x - min.x) * sharpness;
    this.canvas.height = (max.y - min.y) * sharpness;
    this.context.scale(sharpness, sharpness);
    this.bounds = L.latLngBounds(this.map.unproject(min), this.map.unproject(max));
  }

  /** Start afresh from what another sheet of the same view shows. */
  copy(other) {
    this.clear();
    const { context } = this;
    context.save();
    context.resetTransform();
    if (other.canvas.width && other.canvas.height) context.drawImage(other.canvas, 0, 0);
    context.restore();
  }

  shows(thing) {
    return this.box.intersects(thing.box);
  }

  pixel([x, y]) {
    return [x * this.scale - this.origin.x, y * this.scale - this.origin.y];
  }

  /** A line in the canvas's pixels, without the points that are too close to matter. */
  pixels(points) {
    const kept = [this.pixel(points[0])];
    for (let i = 1; i < points.length - 1; i++) {
      const [point, last] = [this.pixel(points[i]), kept.at(-1)];
      if (Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1]) > 2.5) kept.push(point);
    }
    const end = this.pixel(points.at(-1));
    if (kept.length > 1 && Line.gap(kept.at(-1), end) < 1) kept.pop();
    kept.push(end);
    return kept;
  }

  stroke(lines, { colour, width, dash = [], opacity = 1 }) {
    const { context } = this;
    context.save();
    Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: opacity });
    Object.assign(context, { lineJoin: "round", lineCap: dash[0] > 1 ? "butt" : "round" });
    context.setLineDash(dash);
    for (const line of lines) {
      context.beginPath();
      for (const [x, y] of line) context.lineTo(x, y);
      context.stroke();
    }
    context.restore();
  }

  /** Call `draw(context)` with the origin at a point and the x axis along an angle. */
  at([x, y], angle, draw) {
    this.context.save();
    this.context.translate(x, y);
    this.context.rotate(angle);
    draw(this.context);
    this.context.restore();
  }

  /** Arrowheads along a line, about `spacing` apart. */
  arrows(line, colour, size, spacing) {
    const length = Line.length(line);
    const count = length < size * 7 ? 0 : Math.ceil(length / spacing);
    for (let i = 0; i < count; i++) {
      // Off centre, to keep clear of the other direction's.
      const { point, angle } = Line.pose(line, ((i + 0.62) * length) / count);
      this.at(point, angle, (context) => {
        Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1.5 });
        context.beginPath();
        for (const [x, y] of [
          [1.2, 0],
          [-0.8, 0.9],
          [-0.8, -0.9],
        ])
          context.lineTo(x * size, y * size);
        context.closePath();
        context.stroke();
        context.fill();
      });
    }
  }
}
