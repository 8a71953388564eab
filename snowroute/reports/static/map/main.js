"use strict";

/** Holds what the reader has picked, and ties the map, the panel and the slider together. */
class App {
  #frame = null;

  constructor(map, plan) {
    Object.assign(this, { map, plan });
    this.finder = new RoadFinder(plan, (route, step) => this.pickRoute(route, step));
    this.panel = new Panel(this);
    this.timeline = new Timeline(this);
    this.view = {
      route: null,
      step: null,
      marked: [],
      time: this.timeline.end,
      colouring: COLOURINGS.route(),
    };
    map.invalidateSize(); // it was made before the rest of the page was laid out
    byId("legend").open = map.getSize().x > 600;
    this.#zoomToAll();
    this.painter = new Painter(map, plan, this.view);
    plan.sites.forEach((site) => this.#addSite(site));
    L.control
      .scale({ imperial: Snowroute.data.usUnits, metric: !Snowroute.data.usUnits })
      .addTo(map);
    this.#listen();
    this.#redraw();
    this.timeline.update(this.view);
  }

  /** Change the view. It is drawn once, however many changes come before the next frame. */
  show(changes) {
    Object.assign(this.view, changes);
    this.timeline.update(this.view);
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      this.painter.drawRoutes();
    });
  }

  pickRoute(route, step = null) {
    this.map.closePopup();
    this.panel.showRoute(route);
    this.show({ route, step: null, marked: [] });
    if (step) this.pickStep(step);
    else if (route) this.#zoomTo(route.legs);
    else this.#zoomToAll();
  }

  pickStep(step) {
    this.panel.highlightStep(step);
    this.show({ step });
    this.#zoomTo(step.legs.length ? step.legs : this.view.route.legs.slice(-1), 16.5);
  }

  markRoad(pieces) {
    this.show({ marked: pieces, step: null });
    this.#zoomTo(pieces, 16.5);
  }

  #zoomTo(things, maxZoom = 18) {
    const key = byId("legend").open ? byId("legend").offsetWidth : 0;
    const padding = { paddingTopLeft: [30, 30], paddingBottomRight: [30 + key, 30] };
    this.map.fitBounds(Plan.boundsOf(things), { ...padding, maxZoom, animate: false });
  }

  #zoomToAll() {
    const { routes, unserved, pieces } = this.plan;
    const things = [
      ...routes.flatMap((route) => route.legs),
      ...unserved.flatMap((road) => road.pieces),
    ];
    this.#zoomTo(things.length ? things : pieces);
  }

  #redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    this.painter.drawRoads();
    this.painter.drawRoutes();
  }

  #listen() {
    this.map.on("moveend", () => this.#redraw());
    this.map.on("click", ({ latlng }) => this.#describeRoadAt(latlng));
    byId("colour-by").onchange = ({ target }) => this.#colourBy(target.value);
    document.addEventListener("keydown", ({ key, target }) => {
      if (key === "Escape" && this.view.route && target.id !== "road-search") this.pickRoute(null);
    });
    let onScreen;
    const layOut = (printing) => {
      document.body.classList.toggle("printing", printing);
      this.map.invalidateSize({ pan: false });
      this.map.fitBounds(onScreen, { animate: false });
    };
    addEventListener("beforeprint", () => {
      onScreen = this.map.getBounds();
      layOut(true);
    });
    addEventListener("afterprint", () => layOut(false));
  }

  #colourBy(name) {
    const { element } = Snowroute;
    const colouring = COLOURINGS[name](this.plan);
    const sample = (colour) =>
      element("i", { className: "stroke", style: `border-color: ${colour}` });
    byId("colour-key").replaceChildren(
      ...colouring.key.map(([colour, label]) => element("li", {}, sample(colour), label)),
    );
    this.show({ colouring });
  }

  #describeRoadAt(latlng) {
    const { element } = Snowroute;
    const piece = this.plan.pieceNear(
      Plan.project([latlng.lat, latlng.lng]),
      14 / 2 ** this.map.getZoom(),
    );
    if (!piece) return;
    const roadClass = element(
      "span",
      { className: "muted" },
      ` ${Snowroute.data.classes[piece.roadClass] ?? ""}`,
    );
    const content = element(
      "div",
      {},
      element("b", {}, piece.name || "Unnamed road"),
      roadClass,
      this.finder.answer([piece]),
    );
    this.map.openPopup(content, latlng);
  }

  #addSite({ name, kind, at }) {
    const { element } = Snowroute;
    const reloads = this.plan.routes.flatMap((route) =>
      route.steps
        .filter((step) => step.work === "Reload" && step.road === name)
        .map((step) =>
          element("div", {}, swatch(route.colour), `${route.title} reloads at ${step.clock}`),
        ),
    );
    const symbol = (shape) => element("i", { className: `symbol ${shape}` });
    const html = element("div", { className: "site" }, symbol(kind), element("b", {}, name));
    if (kind === "depot" && reloads.length) html.append(symbol("store"));
    if (kind === "store" || reloads.length) byId("reload-key").hidden = false;
    const based = this.plan.routes.filter((route) => route.depot === name).length;
    const role =
      kind === "depot" ? `depot of ${based} route${based === 1 ? "" : "s"}` : "salt store";
    L.marker(at, {
      icon: L.divIcon({ html, className: "", iconSize: null, iconAnchor: [7, 9] }),
      title: name,
    })
      .bindPopup(element("div", {}, element("b", {}, name), `, ${role}`, ...reloads))
      .addTo(this.map);
  }
}

const PlanKind = Snowroute.data.storm ? StormPlan : Plan;
const app = new App(Snowroute.maps.routes, new PlanKind(Snowroute.data));
