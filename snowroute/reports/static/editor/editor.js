"use strict";

/**
 * What both pages do: hold the map, the selection and the server's state, and redraw the panel.
 * A subclass gives `adopt(state)`, which draws a state, `panel()`, `isServed(piece)` and
 * `summaryOf(pieces)`.
 */
class Editor {
  static #MOST_RESULTS = 20;
  static #CARRIED = "snowroute-editor"; // what outlasts the loading of a page

  selection = [];
  view = { route: null, step: null, marked: [], time: Infinity, colouring: COLOURINGS.route() };

  constructor(page) {
    this.page = page;
    this.map = Snowroute.maps.editor;
    this.map.boxZoom.disable(); // Shift adds to the selection
    this.markers = L.layerGroup().addTo(this.map);
    this.server = new Server((next, outcome) => this.leave(next, outcome));
    this.selector = new Selector(this);
  }

  /** Show the first state, where the map last was. */
  start() {
    const { map } = this;
    const { view, outcome = {} } = JSON.parse(sessionStorage.getItem(Editor.#CARRIED) ?? "{}");
    sessionStorage.removeItem(Editor.#CARRIED);
    map.invalidateSize();
    byId("legend").open = map.getSize().x > 700;
    map.setView([0, 0], 2, { animate: false }); // the painter needs a view
    this.state = Snowroute.data.state;
    this.adopt(this.state, outcome);
    if (view) map.setView(view.centre, view.zoom, { animate: false });
    else this.zoomTo(this.plan.pieces);
    const { usUnits, notice } = Snowroute.data;
    L.control.scale({ imperial: usUnits, metric: !usUnits }).addTo(map);
    map.on("moveend", () => this.paint());
    this.#listen();
    this.paint();
    this.refresh();
    if (outcome.error) tell("That did not work", el("p", {}, outcome.error));
    else if (outcome.warnings?.length)
      tell(outcome.message, outcome.warnings.map((text) => note(text)));
    else if (notice || outcome.message) toast(notice || outcome.message);
    return outcome;
  }

  /** Load a page afresh, and tell it what a job has come to. */
  leave(page = this.page, outcome = {}) {
    const view = { centre: this.map.getCenter(), zoom: this.map.getZoom() };
    const carried = { view: outcome.page ? null : view, outcome: { ...outcome, ...this.carried } };
    sessionStorage.setItem(Editor.#CARRIED, JSON.stringify(carried));
    document.body.ariaBusy = "true"; // a county's roads may have yet to be read
    location.replace(Server.address("/", { page }));
  }

  /** Send a change, and show what came of it. Says whether it was made. */
  async change(kind, body) {
    const state = await this.server.change(`${this.page}/${kind}`, body);
    if (!state) return false;
    toast("");
    const roads = this.plan.pieces;
    this.state = state;
    this.adopt(state);
    if (this.plan.pieces !== roads) this.painter.drawRoads();
    this.painter.drawRoutes();
    this.refresh();
    return true;
  }

  select(pieces) {
    this.selection = this.view.marked = [...new Set(pieces)];
    byId("road-search").value = "";
    this.painter.drawRoutes();
    this.refresh();
    document.querySelector(".panel").scrollTop = 0;
  }

  deselect(piece) {
    this.select(this.selection.filter((other) => other !== piece));
  }

  /** Show some roads without selecting them. */
  point(pieces, maxZoom) {
    this.view.marked = pieces;
    this.zoomTo(pieces, maxZoom);
    this.paint();
  }

  /** Of the pieces inside a lasso, those that the user means. */
  worthLassoing(pieces) {
    return pieces;
  }

  /** One step back towards the overview. */
  back() {
    this.select([]);
  }

  zoomTo(things, maxZoom = 17) {
    const padding = [40, 40];
    if (things.length)
      this.map.fitBounds(Plan.boundsOf(things), { padding, maxZoom, animate: false });
  }

  paint() {
    this.painter.drawRoads();
    this.painter.drawRoutes();
  }

  /** Draw the panel again. The keyboard stays on the same control, or goes to the heading. */
  refresh() {
    const [content, focused] = [byId("content"), document.activeElement];
    const hadFocus = content.contains(focused) || byId("results").contains(focused);
    byId("undo").disabled = !this.state.canUndo;
    byId("redo").disabled = !this.state.canRedo;
    content.replaceChildren(el("div", {}, this.panel()));
    this.#search();
    if (!hadFocus) return;
    const same = [...content.querySelectorAll("button, summary")].find(
      (control) => control.textContent === focused.textContent && !control.disabled,
    );
    (same ?? content.querySelector("h2"))?.focus({ preventScroll: true });
  }

  /** The head of the panel while roads are selected. */
  selectionHeading() {
    const { selection } = this;
    const names = StreetIndex.names(selection);
    const whole = this.streets.wholeStreets(selection);
    const length = Words.distance(sum(selection, (piece) => piece.distance));
    const title = names.length > 2 ? `${names.length} streets` : names.join(" and ");
    return [
      spread(
        el("h2", { tabIndex: -1 }, title),
        button("✕ Clear", () => this.select([])),
      ),
      muted(
        `${Words.counted(selection.length, "block")}, ${length}. `,
        names.length > 2 && `${Words.listed(names, 5)}. `,
        whole.length > selection.length &&
          button(
            `Take the whole ${names.length > 1 ? "streets" : "street"} (${whole.length} blocks)`,
            () => this.select(whole),
            "plain link",
          ),
      ),
    ];
  }

  siteMarker({ name, kind, at }, options = {}) {
    const symbol = el("i", { className: `symbol ${kind}` });
    const html = el("div", { className: "site" }, symbol, el("b", {}, name));
    const icon = L.divIcon({ html, className: "", iconSize: null, iconAnchor: [7, 9] });
    return L.marker(at, { icon, title: name, keyboard: false, ...options }).addTo(this.markers);
  }

  #listen() {
    const step = (which) => this.change("step", { step: which });
    byId("undo").onclick = () => step("undo");
    byId("redo").onclick = () => step("redo");
    for (const page of ["setup", "routes"])
      byId(`to-${page}`)?.addEventListener("click", () => page === this.page || this.leave(page));
    byId("road-search").oninput = () => this.#search();
    byId("search").onsubmit = (event) => {
      event.preventDefault();
      byId("results").querySelector("button")?.click();
    };
    document.addEventListener("keydown", (event) => this.#onKey(event));
    new ResizeObserver(() => this.map.invalidateSize()).observe(byId("view"));
  }

  #onKey(event) {
    if (document.querySelector("dialog")) return;
    const typing = event.target.matches("input:not([type=checkbox])") && event.target.value;
    const key = (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + event.key.toLowerCase();
    const act = {
      "Ctrl+z": () => byId(event.shiftKey ? "redo" : "undo").click(),
      "Ctrl+y": () => byId("redo").click(),
      "Ctrl+s": () => byId("save")?.click(),
      "/": () => byId("road-search").focus(),
      escape: () => this.selector.cancel() || this.back(),
    }[key];
    if (!act || (typing && key !== "Ctrl+s")) return;
    event.preventDefault();
    act();
  }

  #search() {
    const query = byId("road-search").value.trim();
    byId("results").hidden = !query;
    byId("content").hidden = Boolean(query);
    // Enter takes the first, which should be a street with work on it rather than a car park.
    const hasWork = (road) => road.pieces.some(this.isServed);
    const roads = query ? this.finder.find(query, hasWork) : [];
    const items = roads.slice(0, Editor.#MOST_RESULTS).map(({ name, pieces }) => {
      const take = () => {
        this.zoomTo(pieces, 16);
        if (byId("hint").hidden) {
          this.select(byId("adding").checked ? [...this.selection, ...pieces] : pieces);
          byId("content").querySelector("h2").focus();
        } else {
          this.select([]); // a tool is waiting for a click, and the street only shows where
          this.point(pieces, 16);
          this.map.getContainer().focus();
        }
      };
      return button([el("b", {}, name), el("small", {}, this.summaryOf(pieces))], take, "plain");
    });
    const more = roads.length - items.length;
    const remark = more ? `And ${more} more. Type more of the name.` : "No street has that name.";
    const ending = more || !items.length ? [muted(remark)] : [];
    byId("results").replaceChildren(entries(items), ...ending);
  }
}
