"use strict";

/** The panel for setting up: the steps towards a plan, or what can be done to the selected roads. */
class SetupPanel {
  static #LIKELY_OWNER = /own|juris|maint|agency|operator|respons|^highway$|^rttyp$/i;
  static #MOST_TURNING_BLOCKS = 40;
  static #MOST_ONE_WAY_BLOCKS = 300;

  #column = null; // the road file's column by which kinds of road are listed

  constructor(editor) {
    this.editor = editor;
    this.actions = new SetupActions(editor);
  }

  content() {
    return this.editor.selection.length ? this.#selected() : this.#steps();
  }

  #steps() {
    const { editor, actions } = this;
    const { state, plan } = editor;
    const ours = sum(plan.pieces, (piece) => (piece.colour ? piece.distance : 0));
    const { start, max_route_minutes: limit } = state.basics;
    const notes = [...state.notes, ...state.warnings];
    const step = (title, ...children) =>
      el("section", { className: "step" }, el("h2", { tabIndex: -1 }, title), children);
    return [
      state.obstacle && el("p", { className: "breach" }, state.obstacle),
      step(
        "Where do your trucks start?",
        entries(state.sites.map((site) => this.#site(site))),
        buttons(
          button("Add a yard", () => actions.addSite("depots")),
          button("Add a salt store", () => actions.addSite("stores")),
        ),
      ),
      step(
        "Which roads are yours?",
        el(
          "p",
          {},
          el("b", {}, `The ${Words.distance(ours)} in colour will be served.`),
          " Click a road to change that, close it, make it one-way or ban a turn.",
        ),
        state.columns.length > 0 &&
          fold("kinds", "Pick many at once, such as all the state's", this.#kinds()),
        buttons(button("Approve a turnaround", () => actions.addTurnaround())),
      ),
      state.doubts.length > 0 &&
        step("Questions about your road file", entries(state.doubts.map((d) => this.#doubt(d)))),
      step(
        "Then plan",
        el(
          "p",
          {},
          `Trucks leave at ${start}`,
          limit ? `, and are back within ${Words.number(limit)} minutes. ` : ". ",
          button("Change", () => actions.setBasics(), "plain link"),
        ),
        state.stale && note("The routes were planned before your last changes. Plan again."),
        buttons(button("Plan the routes", () => actions.plan(), "primary")),
      ),
      state.changes.length > 0 &&
        fold("changes", `Your changes (${state.changes.length})`, this.#changes()),
      notes.length > 0 && fold("notes", `Notes on the roads (${notes.length})`, entries(notes)),
    ];
  }

  #site(site) {
    const { editor, actions } = this;
    const { section, name, trucks, guessed } = site;
    const counts = typeof trucks === "number" ? [trucks] : Object.values(trucks ?? {});
    const fleet =
      trucks === null ? "as many trucks as needed" : Words.counted(sum(counts, Number), "truck");
    if (guessed)
      return [
        note("The yard on the map is only a guess. Drag it to the right place, or:"),
        buttons(button("Place your yard", () => actions.placeSite(site), "primary")),
      ];
    return [
      el("b", {}, name),
      el("span", { className: "muted" }, ` · ${section === "depots" ? fleet : "salt store"}`),
      buttons(
        button("Move", () => actions.placeSite(site)),
        button(section === "depots" ? "Name and trucks" : "Rename", () =>
          actions.describeSite(site),
        ),
        button("Remove", () => editor.set({ action: "remove-site", section, name })),
      ),
    ];
  }

  /** The column that most likely says whose a road is, unless the user has picked another. */
  get #kindColumn() {
    const { columns } = this.editor.state;
    const likely = ({ name }) => SetupPanel.#LIKELY_OWNER.test(name);
    return columns.find(({ name }) => name === this.#column) ?? columns.find(likely) ?? columns[0];
  }

  #kinds() {
    const { editor } = this;
    const column = this.#kindColumn;
    const list = choice(
      "column",
      editor.state.columns.map(({ name }) => name),
      column.name,
    );
    list.onchange = () => {
      this.#column = list.value;
      editor.refresh();
      byId("content").querySelector("[name=column]").focus();
    };
    const kinds = column.values.map((value, code) => {
      const pieces = editor.plan.pieces.filter((piece) => column.of[piece.index] === code);
      return { value, pieces, length: sum(pieces, (piece) => piece.distance) };
    });
    const row = ({ value, pieces, length }) => {
      const ours = sum(pieces, (piece) => (piece.colour ? piece.distance : 0));
      const part = ours > 0.97 * length ? "nearly all" : Words.distance(ours);
      const share = `${ours === length ? "all" : ours ? part : "not"} served`;
      return spread(
        button(value || "(empty)", () => editor.selectKind(column, value), "plain link"),
        el("span", { className: "muted" }, `${Words.distance(length)}, ${share}`),
      );
    };
    return [
      el("label", {}, "By the road file's column ", list),
      entries(kinds.sort((a, b) => b.length - a.length).map(row)),
    ];
  }

  #doubt({ number, text, answers, pieces }) {
    const { editor } = this;
    const show = () => editor.point(pieces.map((index) => editor.plan.pieces[index]));
    const answer = (label) => () => editor.set({ action: "answer", doubt: number, label }, "Noted.");
    return [
      text,
      buttons(
        answers.map((label) => button(label, answer(label))),
        pieces.length > 0 && button("Show me", show, "plain link"),
      ),
    ];
  }

  #changes() {
    const { editor } = this;
    const row = ({ path, text }) =>
      spread(
        text,
        button("Take back", () => editor.set({ action: "take-back", path })),
      );
    return [
      entries(editor.state.changes.map(row)),
      muted(
        `They are kept in ${editor.state.file} as you make them. Your road file is not changed.`,
      ),
    ];
  }

  #selected() {
    const { editor, actions } = this;
    const { selection, state } = editor;
    const all = (test) => selection.every(test);
    const option = (text, isNow, act) =>
      Object.assign(button(text, act), { ariaPressed: String(isNow) });
    const set = (keys, done) => () => actions.changeRoads(keys, done);
    const isOurs = (piece) => piece.ours && state.classes[piece.roadClass].served;
    const classes = new Set(selection.map((piece) => state.classes[piece.roadClass].name));
    const names = state.classes.map(({ name, served }) => [
      name,
      served ? name : `${name} (not served)`,
    ]);
    const list = choice(
      "class",
      [...(classes.size > 1 ? [["", "Several"]] : []), ...names],
      classes.size > 1 ? "" : [...classes][0],
    );
    list.ariaLabel = "Class";
    const reclass = () =>
      list.value &&
      actions.changeRoads({ to_class: list.value }, `Now in the class ${list.value}.`);
    return [
      editor.selectionHeading(),
      this.#alike(),
      el("h3", {}, "Who plows it?"),
      buttons(
        option("Ours", all(isOurs), () => actions.makeOurs()),
        option(
          "Not ours",
          all((piece) => !isOurs(piece)),
          set({ ours: false }, "Marked as not ours. Trucks may still drive it."),
        ),
      ),
      el("h3", {}, "Can trucks use it?"),
      buttons(
        option(
          "Open",
          all((piece) => !piece.closed),
          set({ closed: false }, "Opened."),
        ),
        option(
          "Closed",
          all((piece) => piece.closed),
          set({ closed: true }, "Closed to all trucks."),
        ),
      ),
      el("h3", {}, "Which way?"),
      buttons(
        option(
          "Two-way",
          all((piece) => piece.forward && piece.backward),
          set({ direction: "both" }, "Made two-way."),
        ),
        selection.length <= SetupPanel.#MOST_ONE_WAY_BLOCKS && this.#oneWays(option),
      ),
      el("h3", {}, "Which class?"),
      buttons(list, button("Set the class", reclass)),
      selection.length <= SetupPanel.#MOST_TURNING_BLOCKS && this.#turns(),
      buttons(button("Done", () => editor.select([]), "primary")),
    ];
  }

  /** Say by which value the roads were selected, or offer all that share the selection's. */
  #alike() {
    const { editor } = this;
    if (editor.match) {
      const [[name, [value]]] = Object.entries(editor.match);
      return el("p", {}, `All roads whose ${name} is `, el("b", {}, value || "empty"), ".");
    }
    const column = this.#kindColumn;
    const codes = new Set(editor.selection.map((piece) => column?.of[piece.index]));
    const value = codes.size === 1 && column?.values[[...codes][0]];
    const text = `Take all roads whose ${column?.name} is ${value}`;
    return (
      value &&
      el(
        "p",
        {},
        button(text, () => editor.selectKind(column, value), "plain link"),
      )
    );
  }

  #oneWays(option) {
    const { along, angle } = StreetIndex.aligned(this.editor.selection);
    return [false, true].map((reversed) => {
      const isNow = [...along].every(
        ([piece, forward]) =>
          piece.forward !== piece.backward && Boolean(piece.forward) === (forward !== reversed),
      );
      const text = `Only ${StreetIndex.compass(angle + (reversed ? Math.PI : 0))}`;
      return option(text, isNow, () => this.actions.makeOneWay(along, reversed));
    });
  }

  #turns() {
    const { editor } = this;
    const turns = this.actions.turns();
    if (!turns.length) return null;
    const list = choice("turn", [
      ["", "Choose the turn"],
      ...turns.map(({ label }, i) => [i, label]),
    ]);
    list.ariaLabel = "Turn";
    const ban = button("Ban it", () =>
      editor.set({ action: "ban", turn: turns[list.value].ban }, "No truck will make that turn."),
    );
    ban.disabled = true;
    list.onchange = () => {
      ban.disabled = !list.value;
      editor.view.marked = turns[list.value]?.pieces ?? editor.selection;
      editor.painter.drawRoutes();
    };
    return [el("h3", {}, "Ban a turn out of it"), buttons(list, ban)];
  }
}
