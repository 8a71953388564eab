"use strict";

/**
 * A plan with cycles. Its legs have the times of each route's first run, and the route's `lags`
 * say how much later each run is. Its `stops` say when each ends, early if its truck has failed.
 */
class StormPlan extends Plan {
  static #SHADES = ["#1b9e77", "#a6c93a", "#f2b705", "#e8710a"];
  static #OVERDUE = "#d0021b";

  constructor(data) {
    super(data);
    this.storm = data.storm;
    for (const route of this.routes) {
      route.lags = data.storm.lags[route.number];
      route.stops = data.storm.stops[route.number];
    }
    this.end = Math.max(data.storm.end, ...this.routes.map(({ end, lags }) => end + lags.at(-1)));
    for (const button of document.querySelectorAll("[data-run-of]")) {
      button.onclick = () =>
        app.pickRoute(this.routes.find((route) => route.number === +button.dataset.runOf));
    }
  }

  static duration(seconds) {
    const minutes = Math.round(seconds / 60);
    const rest = String(minutes % 60).padStart(2, "0");
    return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${rest} min`;
  }

  /** The lag of the run that has last made a pass by a time, if any has. */
  static #lastRun({ route, end }, time) {
    return route.lags.findLast((lag, run) => end + lag <= Math.min(time, route.stops[run] + 1));
  }

  /** For how long a pass has been waiting at a time. Nothing is owed once the storm is over. */
  waited(leg, time) {
    const lag = StormPlan.#lastRun(leg, time);
    if (lag === undefined) return time;
    return Math.max(0, Math.min(time, this.storm.end) - leg.end - lag);
  }

  /** The same, as a share of what its class allows. A road without a cycle waits only once. */
  shareWaited(leg, time) {
    const { cycles, deadlines, end } = this.storm;
    const [cycle, deadline] = [cycles, deadlines].map((each) => each[leg.piece.roadClass]);
    const made = StormPlan.#lastRun(leg, time) !== undefined;
    if (made) return cycle ? this.waited(leg, time) / cycle : 0;
    return time / (Math.min(cycle || deadline, deadline || cycle) || end);
  }

  /** The colouring by how long each road has waited. */
  byWait() {
    const shades = StormPlan.#SHADES;
    const labels = ["up to a quarter of its cycle", "up to half", "up to three quarters", "longer"];
    return {
      shareOf: (leg) => Number(leg.serves),
      colourOf: (leg, time) => {
        const share = this.shareWaited(leg, time - 1); // the page's times are whole seconds
        if (share > 1) return StormPlan.#OVERDUE;
        return shades[Math.max(0, Math.ceil(share * shades.length) - 1)];
      },
      key: [...shades.map((shade, i) => [shade, labels[i]]), [StormPlan.#OVERDUE, "overdue"]],
    };
  }

  progress(time, picked) {
    const isOut = (route) => (lag, run) => route.start + lag <= time && time < route.stops[run];
    const routes = picked ? [picked] : this.routes;
    const out = routes.reduce((sum, route) => sum + route.lags.filter(isOut(route)).length, 0);
    const longest = new Map();
    for (const leg of this.served) {
      if (picked && leg.route !== picked) continue;
      const { roadClass } = leg.piece;
      longest.set(roadClass, Math.max(longest.get(roadClass) ?? 0, this.waited(leg, time)));
    }
    const waits = [...longest]
      .sort(([a], [b]) => a - b)
      .map(([index, wait]) => `${Snowroute.data.classes[index]} ${StormPlan.duration(wait)}`);
    return `${out} run${out === 1 ? "" : "s"} under way · longest wait: ${waits.join(", ")}`;
  }

  /** What to add to the times at which one route first serves a road. */
  repeats(legs) {
    const { lags } = legs[0].route;
    const { time } = app.view;
    const again = lags.length > 1 ? `, the first of ${lags.length} runs` : "";
    if (time >= this.end) return again;
    const wait = Math.max(...legs.map((leg) => this.waited(leg, time)));
    return `${again}. At ${Plan.clock(time)} it has waited ${StormPlan.duration(wait)}`;
  }
}

COLOURINGS.wait = (plan) => plan.byWait();

// The slider is there to show the waits, so its first use picks that colouring.
if (Snowroute.data.storm) {
  const choice = byId("colour-by");
  const used = new AbortController();
  const pick = () => {
    const minute = byId("time").value; // redrawing sets it back, before the slider has read it
    choice.value = "wait";
    choice.dispatchEvent(new Event("change"));
    byId("time").value = minute;
  };
  byId("time").addEventListener("input", pick, used);
  byId("play").addEventListener("click", pick, used);
  choice.addEventListener("change", () => used.abort());
}
