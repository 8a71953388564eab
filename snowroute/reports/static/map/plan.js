"use strict";

/**
 * The page's data as objects. Points are [x, y] pixels at zoom 0, and times are seconds from
 * the scenario's start.
 */
class Plan {
  #streets;

  constructor(data) {
    this.pieces = data.pieces.line.map((_, index) => Plan.#readPiece(data.pieces, index));
    this.sites = data.sites;
    this.setRoutes(data.routes, data.unserved);
  }

  /** Put other routes on the same roads. */
  setRoutes(routes, unserved) {
    for (const piece of this.pieces) piece.passes.length = piece.reasons.length = 0;
    this.routes = routes.map((route) => this.#readRoute(route));
    this.served = this.routes.flatMap((route) => route.legs.filter((leg) => leg.serves));
    this.end = this.routes.reduce((end, route) => Math.max(end, route.end), 0);
    this.unserved = unserved.map((road) => ({
      ...road,
      pieces: road.pieces.map((index) => this.pieces[index]),
    }));
    for (const road of this.unserved)
      road.pieces.forEach((piece) => piece.reasons.push(road.reason));
  }

  /** As Leaflet does it, but without three objects for each of a county's points. */
  static project([lat, lon]) {
    const northing = Math.atanh(Math.sin((lat * Math.PI) / 180));
    return [128 * (1 + lon / 180), 128 * (1 - northing / Math.PI)];
  }

  static unproject(point) {
    return L.CRS.EPSG3857.pointToLatLng(L.point(point), 0);
  }

  /** The bounds, for Leaflet, of some pieces or legs. */
  static boundsOf(things) {
    const corners = things.flatMap(({ box }) => [box.min, box.max]);
    const { min, max } = L.bounds(corners);
    return L.latLngBounds(Plan.unproject(min), Plan.unproject(max));
  }

  /** The time of day, as wording.py writes it. */
  static clock(seconds) {
    const minute = Math.round(Snowroute.data.startMinute + seconds / 60);
    const day = Math.floor(minute / 1440);
    const digits = (value) => String(value).padStart(2, "0");
    return `${digits(Math.floor(minute / 60) % 24)}:${digits(minute % 60)}${day ? ` +${day}` : ""}`;
  }

  /** How much of a leg has been driven at a time, from 0 to 1. */
  static shareDone(leg, time) {
    return time >= leg.end ? 1 : Math.max(0, (time - leg.start) / (leg.end - leg.start || 1));
  }

  /** Made on first use, since the first view of a county names no street. */
  get streets() {
    return (this.#streets ??= Plan.#joinStreets(this.pieces));
  }

  /** The share of the passes' length that has been served at a time. */
  shareCleared(time, route) {
    let done = 0;
    let total = 0;
    for (const leg of this.served) {
      if (route && leg.route !== route) continue;
      done += leg.piece.length * Plan.shareDone(leg, time);
      total += leg.piece.length;
    }
    return total ? done / total : 1;
  }

  /** How far the work of one route, or of all, has come at a time, in words. */
  progress(time, route) {
    const share = this.shareCleared(time, route);
    const percent = Math.min(Math.round(100 * share), share < 1 ? 99 : 100);
    return `${percent}% ${this.unserved.length ? "done" : "cleared"}`; // never "100% cleared" then
  }

  /** The piece nearest to a point, if one is within reach. */
  pieceNear(point, reach) {
    const here = L.point(point);
    const around = L.bounds(here.subtract([reach, reach]), here.add([reach, reach]));
    let nearest;
    for (const piece of this.pieces.filter(({ box }) => box.intersects(around))) {
      for (let i = 1; i < piece.points.length; i++) {
        const [a, b] = [L.point(piece.points[i - 1]), L.point(piece.points[i])];
        const distance = L.LineUtil.pointToSegmentDistance(here, a, b);
        if (distance < reach) [nearest, reach] = [piece, distance];
      }
    }
    return nearest;
  }

  static #readPiece(columns, index) {
    const points = Snowroute.decodeLine(columns.line[index]).map(Plan.project);
    return {
      index,
      points,
      box: L.bounds(points),
      length: Line.length(points),
      name: columns.name[index],
      roadClass: columns.roadClass[index],
      closed: columns.closed[index],
      passes: [], // the legs that serve it
      reasons: [], // why other passes are left out
    };
  }

  /** Pieces of one name that follow on, joined so that there is room to write the name. */
  static #joinStreets(pieces) {
    const streets = [];
    const openEnds = new Map();
    for (const piece of pieces.filter(({ name }) => name)) {
      const start = `${piece.points[0]} ${piece.name}`;
      const begun = openEnds.get(start);
      const street = begun ?? {
        name: piece.name,
        pieces: [],
        points: [],
        length: 0,
        box: L.bounds([]),
      };
      if (!begun) streets.push(street);
      street.pieces.push(piece);
      street.points.push(...piece.points);
      street.length += piece.length;
      street.box.extend(piece.box);
      openEnds.delete(start);
      openEnds.set(`${piece.points.at(-1)} ${piece.name}`, street);
    }
    return streets;
  }

  #readRoute({ legs: columns, steps, ...route }) {
    route.home = Plan.project(this.sites.find((site) => site.name === route.depot).at);
    let [time, place] = [route.start, route.home];
    route.legs = columns.piece.map((pieceIndex, index) => {
      const piece = this.pieces[pieceIndex]; // none for a stop
      const drawn = piece?.points ?? [place, place];
      const leg = {
        route,
        piece,
        points: columns.forward[index] ? drawn : [...drawn].reverse(),
        box: piece?.box ?? L.bounds(drawn),
        serves: columns.action[index] === "service",
        lane: columns.lane[index],
        start: time,
        end: columns.end[index],
      };
      if (leg.serves) piece.passes.push(leg);
      [time, place] = [leg.end, leg.points.at(-1)];
      return leg;
    });
    route.end = time;
    route.steps = Plan.readSteps(route, steps);
    return route;
  }

  /** A route's directions, each with its legs. */
  static readSteps(route, steps) {
    return steps.map(([first, sign, prompt, road, work, serves, distance, clock], index) => {
      const legs = route.legs.slice(first, steps[index + 1]?.[0]);
      return { number: index + 1, sign, prompt, road, work, serves, distance, clock, legs };
    });
  }
}
