"use strict";

/** The changes to a scenario that need a question, a click on the map, or some working out. */
class SetupActions {
  static #AIMS = [
    ["fleet", "The fewest trucks"],
    ["clear", "Every road clear soonest, with the trucks that I have"],
    ["time", "The least driving in all"],
  ];

  constructor(editor) {
    this.editor = editor;
  }

  static noun = (site) => (site.section === "depots" ? "yard" : "salt store");

  /** Add a yard or a store where the next click is. */
  addSite(section) {
    const { editor } = this;
    const noun = SetupActions.noun({ section });
    const isFree = (name) => editor.state.sites.every((site) => site.name !== name);
    let number = 1;
    const numbered = () => `${noun === "yard" ? "Yard" : "Store"} ${number}`;
    while (!isFree(numbered())) number++;
    editor.selector.askForPlace(`Click where the ${noun} is.`, ({ lat, lng }) =>
      this.describeSite({ section, name: numbered(), at: [lat, lng], trucks: null, isNew: true }),
    );
  }

  /** Move a site to the next click. The yard that `init` made up also gets its real name. */
  placeSite(site) {
    const hint = `Click where the ${SetupActions.noun(site)} is. Zoom in, or find its street by name.`;
    this.editor.selector.askForPlace(hint, (latlng) => this.moveSite(site, latlng));
  }

  async moveSite(site, { lat, lng }) {
    const moved = { ...site, at: [lat, lng] };
    const made = await (site.guessed ? this.describeSite(moved) : this.#putSite(moved));
    if (!made) this.editor.drawMarkers(); // a dragged marker goes back
  }

  async describeSite(site) {
    const { truckTypes } = this.editor.state;
    const value = site.guessed ? "Main yard" : site.name;
    const count = (name, label, own, placeholder) =>
      field(label, el("input", { type: "number", name, min: 0, value: own ?? "", placeholder }));
    const total = typeof site.trucks === "number" ? site.trucks : null;
    const byType = site.section === "depots" && truckTypes.length > 1 && total === null;
    const fields = [
      field(
        "Name",
        el("input", { type: "text", name: "name", value, required: true, maxLength: 80 }),
      ),
      byType
        ? truckTypes.map((type, i) => count(`type${i}`, `Trucks: ${type}`, site.trucks?.[type], ""))
        : site.section === "depots" &&
          count(
            "trucks",
            "Trucks",
            total ?? Object.values(site.trucks ?? {})[0],
            "As many as needed",
          ),
      byType && muted("Leave them all empty for as many as needed."),
    ];
    const answers = await ask(`This ${SetupActions.noun(site)}`, fields, "OK");
    if (!answers) return false;
    const counts = truckTypes.map((type, i) => [type, answers[`type${i}`]]).filter(([, n]) => n);
    let trucks = answers.trucks ? +answers.trucks : null;
    if (counts.length) trucks = Object.fromEntries(counts.map(([type, n]) => [type, +n]));
    return this.#putSite({ ...site, trucks }, answers.name);
  }

  #putSite({ section, name, at: [lat, lon], trucks, isNew }, newName = name) {
    const was = isNew ? null : name;
    return this.editor.set({ action: "site", section, name: newName, was, lon, lat, trucks });
  }

  /** Change the selected roads: by their column where they were chosen by one, or else by id. */
  changeRoads(keys, done) {
    return this.editor.set({ action: "roads", changes: [{ ...this.#which(), ...keys }] }, done);
  }

  /** Roads of a class that is never served need one that is. */
  async makeOurs() {
    const { selection, state } = this.editor;
    const classless = selection.filter((piece) => !state.classes[piece.roadClass].served);
    const changes = [{ ...this.#which(), ours: true }];
    if (classless.length) {
      const served = state.classes.filter((kind) => kind.served).map((kind) => kind.name);
      const classes = field(
        "Serve it like the roads of",
        choice("to_class", served, served.at(-1)),
      );
      const answers = await ask("Which class of road is it?", classes, "OK");
      if (!answers) return;
      const which =
        classless.length < selection.length ? SetupActions.#ids(classless) : this.#which();
      changes.push({ ...which, ...answers });
    }
    await this.editor.set({ action: "roads", changes }, "Marked as ours.");
  }

  /** One-way in the direction of `along`, which says of each piece if it is drawn that way. */
  makeOneWay(along, reversed) {
    const lengths = new Map(); // by id: how much more of the road runs as drawn than against
    for (const [{ id, length }, forward] of along)
      lengths.set(id, (lengths.get(id) ?? 0) + (forward !== reversed ? length : -length));
    const changes = ["forward", "backward"].map((direction) => ({
      direction,
      ids: [...lengths.keys()].filter((id) => lengths.get(id) > 0 === (direction === "forward")),
    }));
    const change = { action: "roads", changes: changes.filter(({ ids }) => ids.length) };
    return this.editor.set(change, "Made one-way. The arrows show which way.");
  }

  #which() {
    const { match, selection } = this.editor;
    return match ? { match } : SetupActions.#ids(selection);
  }

  static #ids = (pieces) => ({ ids: [...new Set(pieces.map((piece) => piece.id))] });

  /** Every turn out of the selected roads, in words and as a ban. */
  turns() {
    const { selection, streets } = this.editor;
    return selection.flatMap((piece) =>
      [true, false]
        .filter((forward) => (forward ? piece.forward : piece.backward))
        .flatMap((forward) => {
          const node = forward ? piece.v : piece.u;
          const open = streets.at(node).filter((to) => (to.u === node ? to.forward : to.backward));
          if (streets.at(node).length < 3) return [];
          return open
            .filter((to) => to === piece || to.id !== piece.id) // from a road to itself is a U-turn
            .map((to) => this.#turn(piece, to, node));
        }),
    );
  }

  #turn(from, to, node) {
    const outward = (piece) => (piece.u === node ? piece.points : [...piece.points].reverse());
    const sight = 0.00018; // at zoom 0: about 20 m, past any kink at the junction
    const heading = (piece) =>
      Line.angle(outward(piece)[0], Line.head(outward(piece), sight).at(-1));
    const arriving = heading(from) + Math.PI;
    const bend = Math.atan2(Math.sin(heading(to) - arriving), Math.cos(heading(to) - arriving));
    const degrees = (Math.abs(bend) * 180) / Math.PI;
    const turn = degrees > 135 ? "u-turn" : degrees < 45 ? "straight" : bend > 0 ? "right" : "left";
    const meeting = this.editor.streets.at(node);
    const runsThrough = [from, to].some(({ id }) => meeting.filter((p) => p.id === id).length > 1);
    const { lat, lng } = Plan.unproject(outward(from)[0]);
    const crossing = meeting.find(({ name }) => name && name !== from.name)?.name ?? "the junction";
    const what =
      from === to
        ? `U-turn at ${crossing}`
        : turn === "straight"
          ? `straight on at ${crossing}`
          : `${turn} into ${to.name || "an unnamed road"}`;
    return {
      label: `Heading ${StreetIndex.compass(arriving)}: ${what}`,
      pieces: [from, to],
      ban: { from_road: from.id, to_road: to.id, lon: lng, lat, turn: runsThrough ? turn : null },
    };
  }

  addTurnaround() {
    const { editor } = this;
    editor.selector.askForPlace("Click where trucks may turn round.", ({ lat, lng }) => {
      const piece = editor.plan.pieceNear(Plan.project([lat, lng]), 30 / 2 ** editor.map.getZoom());
      if (!piece) return toast("A turnaround must be on a road.", true);
      const here = L.point(Plan.project([lat, lng]));
      const spots = piece.points.slice(1).map((end, i) => {
        const [a, b] = [L.point(piece.points[i]), L.point(end)];
        return L.LineUtil.closestPointOnSegment(here, a, b);
      });
      const spot = Plan.unproject(spots.sort((a, b) => a.distanceTo(here) - b.distanceTo(here))[0]);
      const place = { lon: spot.lng, lat: spot.lat, name: piece.name };
      editor.set({ action: "turnaround", place }, "Trucks may turn round there.");
    });
  }

  async setBasics() {
    const { basics } = this.editor.state;
    const input = (type, name, more) =>
      el("input", { type, name, value: basics[name] ?? "", ...more });
    const isListed = SetupActions.#AIMS.some(([aim]) => aim === basics.objective);
    const own = isListed ? [] : [[basics.objective, `As now: ${basics.objective}`]];
    const fields = [
      field("Title", input("text", "name", { maxLength: 80 }), "It heads the map and the book."),
      field("Trucks leave at", input("text", "start"), "As 04:30 or 16:00."),
      field(
        "Longest route, in minutes",
        input("number", "max_route_minutes", { min: 1, step: "any" }),
      ),
      field("Aim for", choice("objective", [...SetupActions.#AIMS, ...own], basics.objective)),
    ];
    const answers = await ask("Title, times and aim", fields, "OK");
    const changed = Object.entries(answers ?? {}).filter(
      ([key, to]) => to && to !== `${basics[key]}`,
    );
    if (changed.length) await this.editor.set({ action: "basics", ...Object.fromEntries(changed) });
  }

  async plan() {
    const { state, server } = this.editor;
    if (state.obstacle) return toast(state.obstacle, true);
    const times = [...new Set([10, 60, 300, 1800, state.seconds])].sort((a, b) => a - b);
    const inWords = (s) => (s % 60 ? Words.counted(s, "second") : Words.counted(s / 60, "minute"));
    const start = [
      ["keep", "My present routes, changed only where it pays"],
      ["anew", "Nothing: make all routes anew"],
    ];
    const hasRoutes = !byId("to-routes").disabled;
    const fields = [
      state.sites.some((site) => site.guessed) && note("The yard is still where it was guessed."),
      field(
        "Search for",
        choice(
          "seconds",
          times.map((s) => [s, inWords(s)]),
          state.seconds,
        ),
        "Longer gives better routes. You can stop early and keep the best so far.",
      ),
      hasRoutes &&
        field(
          "Start from",
          choice("start", start),
          "The present routes are kept as an earlier plan.",
        ),
    ];
    const answers = await ask("Plan the routes", fields, "Plan");
    if (answers)
      await server.change("plan", {
        seconds: +answers.seconds,
        keep_routes: answers.start === "keep",
      });
  }
}
