"use strict";

/** The panel of the routes' page: all routes, one route, or the selected roads. */
class RoutePanel {
  static #ORDERS = { first: "First", earlier: "Earlier", later: "Later", last: "Last" };

  constructor(editor) {
    this.editor = editor;
    this.actions = new RouteActions(editor);
  }

  content() {
    const { selection, view } = this.editor;
    if (selection.length) return this.#selected();
    return view.route ? this.#oneRoute(view.route) : this.#overview();
  }

  /** The limits that the plan passes, in brief. */
  breaches() {
    const { routes, breaches } = this.editor.state;
    const over = routes.filter((route) => route.breaches.length).map((route) => route.title);
    const lines = over.length ? [`Past a limit: ${Words.listed(over, 6)}.`] : [];
    lines.push(...breaches.map(({ message }) => message));
    return lines.map((line) => el("p", { className: "breach" }, line));
  }

  #overview() {
    const { editor, actions } = this;
    const { state, plan } = editor;
    const { remarks, earlier, midStorm } = Snowroute.data;
    return [
      state.stale && note("The set-up has changed since these routes were planned. Plan again."),
      midStorm.map((text) => note(text)),
      this.#lastEdit() ||
        el(
          "p",
          { className: "lead" },
          el("b", {}, "To move a street, click it on the map"),
          " or find it by name. You see what each nearby route would take before anything changes.",
        ),
      el("h2", { tabIndex: -1 }, "All routes"),
      RouteFigures.headline(state),
      this.breaches(),
      this.#table(),
      buttons(
        button("New route", () => actions.newRoute()),
        button("Improve all unlocked", () => editor.edit({ action: "improve" })),
        button("Export…", () => actions.exportAs()),
      ),
      plan.unserved.length > 0 &&
        fold("unserved", `Unserved roads (${plan.unserved.length})`, this.#unserved()),
      state.edits.length > 0 &&
        fold("edits", `Edits since the last save (${state.edits.length})`, entries(state.edits)),
      earlier.length > 0 &&
        fold("earlier", `Earlier plans (${earlier.length})`, this.#earlier(earlier)),
      remarks.length > 0 &&
        fold("remarks", `Notes on this plan (${remarks.length})`, entries(remarks)),
    ];
  }

  /** The routes that the last edit, undo or redo touched. */
  #lastEdit(except) {
    const { state, plan, lastAct } = this.editor;
    const touched = plan.routes.filter((r) => state.touched.includes(r.name) && r !== except);
    if (!lastAct) return null;
    const card = (route) => RouteFigures.card(route, this.#opener(route));
    return el(
      "section",
      { id: "last-edit", ariaLabel: "The last edit" },
      el("p", { role: "status" }, el("b", {}, lastAct)),
      state.notes.map((text) => note(text)),
      touched.slice(0, 3).map(card),
      touched.length > 3 &&
        fold("touched", `${touched.length - 3} more routes changed`, touched.slice(3).map(card)),
      touched.length > 0 && muted("+ and − are against the saved plan."),
    );
  }

  #opener(route) {
    return button(RouteFigures.title(route), () => this.editor.pickRoute(route), "plain name");
  }

  #table() {
    const { routes } = this.editor.plan;
    const hasYards = new Set(routes.map((route) => route.depot)).size > 1;
    const scale = routes[0]?.max_minutes ?? Math.max(1, ...routes.map((route) => route.minutes));
    const row = (route) =>
      el(
        "tr",
        { onclick: () => this.editor.pickRoute(route) },
        el("td", {}, el("button", { className: "plain" }, RouteFigures.title(route))),
        hasYards && el("td", {}, route.depot),
        el("td", { className: "bar" }, RouteFigures.gauge(route.minutes, scale, route.colour)),
        el(
          "td",
          { className: route.breaches.length ? "number bad" : "number" },
          route.breaches.length > 0 && "⚠ ",
          Words.number(route.minutes),
        ),
        el(
          "td",
          { className: "number" },
          RouteFigures.difference(route.minutes, route.saved?.minutes),
        ),
      );
    const limit = routes[0]?.max_minutes && `Of ${Words.number(scale)}`;
    const head = el(
      "tr",
      {},
      ["Route", ...(hasYards ? ["Yard"] : []), limit].map((text) => el("th", {}, text)),
      ["Minutes", "Change"].map((text) => el("th", { className: "number" }, text)),
    );
    return el("table", { id: "routes" }, el("thead", {}, head), el("tbody", {}, routes.map(row)));
  }

  #unserved() {
    const { editor } = this;
    return entries(
      editor.plan.unserved.map(({ road, reason, pieces }) => [
        button(
          road || "Unnamed road",
          () => (editor.zoomTo(pieces), editor.select(pieces)),
          "plain link",
        ),
        el("div", {}, reason),
      ]),
    );
  }

  #earlier(plans) {
    return entries(
      plans.map((plan) =>
        spread(
          `${plan.saved} · ${Words.counted(plan.routes, "route")}, ${Words.number(plan.minutes)} min`,
          button("Go back", () => this.actions.restore(plan)),
        ),
      ),
    );
  }

  #oneRoute(route) {
    const { editor, actions } = this;
    const edit = (action) => () => editor.edit({ action, route: route.name });
    const open = !route.locked && !route.fixed;
    const takeStep = (step) => () => {
      const legs = step.legs.filter((leg) => leg.serves);
      editor.zoomTo(step.legs, 16);
      editor.select(legs.map((leg) => leg.piece));
    };
    const crew = `From ${route.depot}${actions.trucks.length ? `, in a ${route.truck}` : ""}.`;
    return [
      spread(
        el("h2", { tabIndex: -1 }, RouteFigures.title(route)),
        button("← All routes", () => editor.pickRoute(null)),
      ),
      RouteFigures.card(route, muted(crew)),
      !route.passes && note("It has no roads yet. Select some on the map, and move them here."),
      buttons(
        open && button("Improve the order", edit("improve")),
        !route.fixed && button(open ? "Lock" : "Unlock", edit(open ? "lock" : "unlock")),
        button("Rename", () => actions.rename(route)),
        open &&
          actions.depots.length > 1 &&
          button("Change yard", () => actions.changeDepot(route)),
        open &&
          actions.trucks.length > 1 &&
          button("Change truck", () => actions.changeTruck(route)),
        open && button("Split in two", edit("split")),
        open && button("Merge", () => actions.merge(route)),
        open && button("Remove", () => actions.remove(route)),
        route.passes > 0 &&
          button("Print", () => editor.server.change("export", { route: route.name })),
      ),
      this.#lastEdit(route),
      route.steps.length > 0 && muted("Click a step to serve it earlier or later, or to move it."),
      el(
        "ol",
        { id: "directions", ariaLabel: "Directions", style: `--route-colour: ${route.colour}` },
        route.steps.map((step) => el("li", {}, stepButton(step, takeStep(step)))),
      ),
    ];
  }

  #selected() {
    const { editor, actions } = this;
    const { selection, plan, fromRoute } = editor;
    const passes = selection.flatMap((piece) => piece.passes);
    const owners = plan.routes.filter((route) => passes.some((leg) => leg.route === route));
    const reasons = [...new Set(selection.flatMap((piece) => piece.reasons))];
    if (!owners.length && !reasons.length) {
      const how = byId("to-setup") ? "under Set up" : "in the editor of the scenario file";
      const text = `This is not among the roads to serve. If it should be, mark it as ours ${how}.`;
      return [editor.selectionHeading(), el("p", {}, text)];
    }
    const selected = { pieces: selection.map((piece) => piece.index), from_route: fromRoute };
    const only = owners.length === 1 ? owners[0] : owners.find(({ name }) => name === fromRoute);
    const other = Object.assign(actions.routeChoice("route", only), { ariaLabel: "Another route" });
    return [
      editor.selectionHeading(),
      owners.map((route) => this.#owner(route, passes)),
      reasons.map((reason) => el("p", { className: "bad" }, `Unserved: ${reason}.`)),
      owners.length > 1 && this.#narrowing(owners),
      only?.locked || only?.fixed
        ? this.#untouchable(only)
        : [
            el("h3", {}, "Move to"),
            this.#options(selected, only),
            buttons(
              other.length > 0 && [
                other,
                button("Move there", () =>
                  editor.edit({ action: "move", route: other.value, ...selected }),
                ),
              ],
              button("To a new route", () => actions.newRoute(selected)),
              owners.length > 0 &&
                button("Leave unserved", () => editor.edit({ action: "drop", ...selected })),
            ),
            only && this.#ordering(only, selected),
          ],
      editor.keptSelection && this.#lastEdit(),
    ];
  }

  #untouchable({ name, title, fixed }) {
    if (fixed) return note(`${title} has been driven here, and that cannot be changed.`);
    const unlock = () => this.editor.edit({ action: "unlock", route: name }, { keepSelection: true });
    return [
      note(`${title} is locked, so nothing can be taken from it.`),
      buttons(button("Unlock it", unlock)),
    ];
  }

  #owner(route, passes) {
    const own = passes.filter((leg) => leg.route === route).sort((a, b) => a.start - b.start);
    const times = [...new Set([own[0].start, own.at(-1).end].map(Plan.clock))].join(" to ");
    return el("p", { className: "owner" }, "Now on ", this.#opener(route), `, ${times}`);
  }

  #narrowing(owners) {
    const { editor } = this;
    const options = owners.map(({ name, title }) => [name, `only what ${title} serves`]);
    const list = choice("from", [["", "all of it"], ...options], editor.fromRoute);
    list.onchange = () => {
      editor.fromRoute = list.value;
      editor.refresh();
    };
    return el("label", {}, "Take ", list);
  }

  /** What the move would cost each nearby route, filled in when the server has worked it out. */
  #options(selected, owner) {
    const { editor } = this;
    const open = editor.plan.routes.filter((route) => !route.locked && route !== owner);
    // Room is kept, so that the buttons below do not move from under the pointer.
    const style = `--options: ${Math.min(open.length, Snowroute.data.mostOptions)}`;
    const waiting = muted("Working out what each route would take…");
    const list = el("div", { id: "options", style }, waiting);
    editor.preview({ action: "move", ...selected }).then(({ options = [], error }) => {
      const rows = options
        .filter((option) => option.route !== owner?.name)
        .map((option) => this.#option(option, selected));
      list.replaceChildren(...(rows.length ? rows : [muted(error ?? "No other route is near.")]));
    });
    return list;
  }

  #option({ route: name, added_minutes: added, net_minutes: net, figures, refusal }, selected) {
    const route = this.editor.routeCalled(name);
    if (refusal)
      return el("p", { className: "option muted" }, RouteFigures.title(route), `: ${refusal}`);
    const limit = figures.max_minutes ? ` of ${Words.number(figures.max_minutes)}` : "";
    const others = figures.breaches.filter(({ rule }) => rule !== "route-limit");
    const isOver = others.length < figures.breaches.length;
    const total = `${isOver ? "⚠ " : ""}Then ${Words.number(figures.minutes, 1)}${limit} min`;
    return button(
      [
        spread(
          el("b", {}, RouteFigures.title(route)),
          el("b", {}, `${Words.signed(added, 1)} min`),
        ),
        spread(
          el("small", { className: isOver ? "bad" : "" }, total),
          el("small", {}, `All routes ${Words.signed(net, 1)}`),
        ),
        others.map(({ message }) => el("small", { className: "bad" }, `⚠ ${message}`)),
      ],
      () => this.editor.edit({ action: "move", route: name, ...selected }),
      "option",
    );
  }

  #ordering(route, { pieces }) {
    const { editor } = this;
    const edit = (action, keepSelection) => () =>
      editor.edit({ action, route: route.name, pieces }, { keepSelection });
    return [
      el("h3", {}, `Or change when ${route.title} serves it`),
      buttons(
        Object.entries(RoutePanel.#ORDERS).map(([action, text]) =>
          button(text, edit(action, true)),
        ),
        button("Next to a street…", () => this.actions.placeBeside(route, { pieces })),
        button("Split the route here", edit("split", false)),
      ),
    ];
  }
}
