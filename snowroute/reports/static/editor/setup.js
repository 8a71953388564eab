"use strict";

/** The page on which a scenario is set up. A change is to whole roads, as their ids name them. */
class SetupEditor extends Editor {
  match = null; // the column and value by which the selection was made, if it was

  constructor() {
    super("setup");
    this.setupPanel = new SetupPanel(this);
    byId("plan").onclick = () => this.setupPanel.actions.plan();
    this.start();
  }

  /** Make a change, and then say `done` or any warning that it brought. */
  async set(change, done = "") {
    const known = this.state.warnings;
    if (!(await this.change("change", { change }))) return false;
    const fresh = this.state.warnings.filter((warning) => !known.includes(warning));
    toast(fresh.join(" ") || done, fresh.length > 0);
    return true;
  }

  adopt(state) {
    const ids = new Set(this.selection.map((piece) => piece.id));
    const colours = SetupPainter.coloursOf(state.classes);
    const plan = (this.plan = new Plan({ ...state, routes: [], unserved: [] }));
    for (const piece of plan.pieces) {
      for (const key of ["id", "forward", "backward", "ours"])
        piece[key] = state.pieces[key][piece.index];
      piece.colour = piece.ours && !piece.closed ? colours[piece.roadClass] : null;
    }
    this.streets = new StreetIndex(plan.pieces, state.pieces);
    this.finder = new RoadFinder(plan);
    this.painter ??= new SetupPainter(this.map, plan, this.view);
    this.painter.plan = plan;
    this.selection = this.view.marked = plan.pieces.filter((piece) => ids.has(piece.id));
    this.drawMarkers();
    this.#drawKey(colours);
  }

  panel() {
    return this.setupPanel.content();
  }

  select(pieces, match = null) {
    const ids = new Set(pieces.map((piece) => piece.id));
    const sameRoad = (piece) => piece.id && ids.has(piece.id);
    this.match = match;
    super.select(match ? pieces : [...pieces, ...this.plan.pieces.filter(sameRoad)]);
  }

  deselect({ id }) {
    this.select(this.selection.filter((piece) => piece.id !== id));
  }

  /** Select all roads that have one value in a column of the road file. */
  selectKind(column, value) {
    const code = column.values.indexOf(value);
    const pieces = this.plan.pieces.filter((piece) => column.of[piece.index] === code);
    this.zoomTo(pieces);
    this.select(pieces, { [column.name]: [value] });
  }

  isServed(piece) {
    return Boolean(piece.colour);
  }

  summaryOf(pieces) {
    const ours = pieces.filter(this.isServed).length;
    return ours === pieces.length ? "Served" : ours ? "Partly served" : "Not served";
  }

  drawMarkers() {
    const { state, setupPanel } = this;
    this.markers.clearLayers();
    for (const site of state.sites) {
      const name = site.guessed ? "Yard? Drag me" : site.name;
      this.siteMarker({ ...site, name }, { draggable: true, autoPan: true })
        .on("dragend", ({ target }) => setupPanel.actions.moveSite(site, target.getLatLng()))
        .on("click", () => site.guessed || setupPanel.actions.describeSite(site));
    }
    for (const [places, className, sign] of [
      [state.bans, "ban", "⊘"],
      [state.turnarounds, "turnaround", "↶"],
    ]) {
      const icon = () =>
        L.divIcon({
          html: el("i", { className: `sign ${className}` }, sign),
          className: "",
          iconSize: [20, 20],
        });
      for (const at of places)
        L.marker(at, { icon: icon(), interactive: false, keyboard: false }).addTo(this.markers);
    }
  }

  #drawKey(colours) {
    const { state, plan } = this;
    const used = new Set(plan.pieces.filter((piece) => piece.colour).map((p) => p.roadClass));
    const stroke = (style) => el("i", { className: "stroke", style });
    const sign = (className, text) => el("i", { className: `sign ${className}` }, text);
    const rows = [
      ...state.classes.map(
        ({ name }, i) => used.has(i) && [stroke(`border-color: ${colours[i]}`), name],
      ),
      [stroke("border-top: 2px solid #c5ccd3"), "Not served"],
      plan.pieces.some((piece) => piece.closed) && [
        stroke(`border-top: 4px dashed ${SetupPainter.CLOSED}`),
        "Closed",
      ],
      state.bans.length > 0 && [sign("ban", "⊘"), "Banned turn"],
      state.turnarounds.length > 0 && [sign("turnaround", "↶"), "Turnaround"],
    ];
    byId("key").replaceChildren(...rows.filter(Boolean).map((row) => el("li", {}, row)));
  }
}

const app = new SetupEditor();
