"use strict";

/** The page on which a plan's routes are changed. */
class RouteEditor extends Editor {
  fromRoute = ""; // where several routes serve the selection, the one that it is taken from
  lastAct = ""; // what was last done, in words
  keptSelection = false; // whether that left the selection standing

  #legs = {};
  #edits = []; // in words, as of the state before
  #preview = {}; // the last that was asked for
  #asked = null; // the edit that is on its way

  constructor() {
    super("routes");
    const { data } = Snowroute;
    this.plan = new Plan({ ...data, routes: [], unserved: [] });
    this.streets = new StreetIndex(this.plan.pieces, data.pieces);
    this.finder = new RoadFinder(this.plan);
    this.routePanel = new RoutePanel(this);
    this.plan.sites.forEach((site) => this.siteMarker(site, { interactive: false }));
    byId("save").onclick = () => this.server.change("save");
    byId("print").onclick = () => this.server.change("export");
    const outcome = this.start();
    if (outcome.files) RouteActions.offer(outcome, this.routePanel.breaches());
  }

  /** What the page must still know when it is loaded again. */
  get carried() {
    return { route: this.view.route?.name, improved: this.#asked?.action === "improve" };
  }

  routeCalled(name) {
    return this.plan.routes.find((route) => route.name === name);
  }

  async edit(edit, { keepSelection = false } = {}) {
    this.#asked = { ...edit, keepSelection };
    await this.change("edit", { edit });
  }

  async change(kind, body) {
    if (kind === "step") this.#asked = { action: body.step, keepSelection: this.keptSelection };
    const made = await super.change(kind, body);
    if (made && this.keptSelection) this.#sumUp();
    return made;
  }

  /** Say over the map what came of an edit, where the panel is still on the selection. */
  #sumUp() {
    const { routes, touched, notes } = this.state;
    const times = routes
      .filter(({ name }) => touched.includes(name))
      .map(({ title, minutes }) => `${title} takes ${Words.number(minutes, 1)} min.`);
    toast([`${this.lastAct}.`, ...notes, ...times].join(" "));
  }

  adopt(state, outcome = {}) {
    const { plan, view } = this;
    const asked = this.#asked ?? {};
    const renamed = asked.action === "rename" && asked.to;
    const picked = outcome.page ? null : renamed || (view.route?.name ?? outcome.route);
    const before = this.#edits;
    Object.assign(this.#legs, state.legs);
    plan.setRoutes(
      state.routes.map((route) => ({
        ...route,
        start: route.start_min * 60,
        legs: this.#legs[route.name],
        steps: [],
      })),
      state.unserved,
    );
    this.painter ??= new Painter(this.map, plan, view);
    this.#edits = state.edits;
    if (asked.action === "undo") this.lastAct = `Undone: ${before.at(-1)}`;
    else if (asked.action || (outcome.improved && !outcome.message && !outcome.error))
      this.lastAct = `Done: ${state.edits.at(-1)}`;
    this.keptSelection = Boolean(asked.keepSelection);
    if (!this.keptSelection) this.selection = view.marked = [];
    this.#asked = null;
    this.#preview = {};
    this.#showRoute(this.routeCalled(picked));
    const count = state.edits.length;
    byId("save").disabled = !count;
    byId("save").textContent = count ? `Save ${Words.counted(count, "edit")}` : "Saved";
    if (!this.keptSelection) document.querySelector(".panel").scrollTop = 0;
  }

  panel() {
    return this.routePanel.content();
  }

  /**
   * What a move would cost. It is asked once, however often the panel is drawn, and not at all if
   * the selection changes while the server is still busy with the one before.
   */
  preview(edit) {
    const key = JSON.stringify(edit);
    if (this.#preview.key !== key) {
      const own = { key };
      const ask = () => (this.#preview === own ? this.server.read("routes/preview", { edit }) : {});
      own.answer = Promise.resolve(this.#preview.answer).then(ask);
      this.#preview = own;
    }
    return this.#preview.answer;
  }

  select(pieces) {
    const { route } = this.view;
    const isOwn = pieces.some((piece) => piece.passes.some((leg) => leg.route === route));
    const isShared = pieces.some((piece) => piece.passes.some((leg) => leg.route !== route));
    this.fromRoute = isOwn && isShared ? route.name : "";
    this.keptSelection = false;
    super.select(pieces);
  }

  worthLassoing(pieces) {
    return pieces.filter(this.isServed);
  }

  /** Whether a route serves it, or should. */
  isServed(piece) {
    return piece.passes.length + piece.reasons.length > 0;
  }

  summaryOf(pieces) {
    const titles = new Set(pieces.flatMap((piece) => piece.passes.map((leg) => leg.route.title)));
    return titles.size ? Words.listed([...titles], 4) : "On no route";
  }

  back() {
    if (this.selection.length) super.back();
    else this.pickRoute(null);
  }

  pickRoute(route) {
    this.lastAct = "";
    this.#showRoute(route);
    this.select([]);
    this.zoomTo(route ? route.legs : this.plan.pieces);
    byId("content").querySelector("h2").focus();
  }

  /** Pick a route at once, and add its directions when they come. */
  async #showRoute(route) {
    this.view.route = route ?? null;
    if (!route) return;
    const { steps } = await this.server.read("routes/directions", { name: route.name });
    if (!steps || this.view.route !== route) return;
    route.steps = Plan.readSteps(route, steps);
    this.painter.drawRoutes();
    this.refresh();
  }
}

const app = new RouteEditor();
