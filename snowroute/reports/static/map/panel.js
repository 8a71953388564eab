"use strict";

/** The side panel: the list of routes, one route's directions, or the roads found. */
class Panel {
  static #MOST_RESULTS = 30;

  #route = null;
  #stepButtons = new Map();

  constructor(app) {
    this.app = app;
    const { plan } = app;
    for (const row of byId("routes").tBodies[0].rows) {
      row.onclick = () =>
        app.pickRoute(plan.routes.find((route) => route.number === +row.dataset.route));
    }
    for (const button of document.querySelectorAll("[data-unserved]")) {
      button.onclick = () => app.markRoad(plan.unserved[button.dataset.unserved].pieces);
    }
    byId("all-routes").onclick = () => app.pickRoute(null);
    byId("road-search").oninput = () => this.#search();
    byId("search").onsubmit = (event) => {
      event.preventDefault();
      byId("results").querySelector("button")?.click();
    };
    byId("directions").onkeydown = (event) => this.#stepByKey(event);
  }

  /** Show a route's directions, or the list if there is none. */
  showRoute(route) {
    const previous = this.#route;
    this.#route = route;
    byId("road-search").value = "";
    this.#reveal();
    if (!route) {
      document.querySelector(`[data-route="${previous?.number}"] button`)?.focus();
      return;
    }
    const { element } = Snowroute;
    byId("route").style.setProperty("--route-colour", route.colour);
    byId("route-title").replaceChildren(swatch(route.colour), route.title);
    byId("route-facts").replaceChildren(
      ...route.facts.map(([label, value]) =>
        element("div", {}, element("dt", {}, label), element("dd", {}, value)),
      ),
    );
    this.#stepButtons = new Map(
      route.steps.map((step) => [step, stepButton(step, () => this.app.pickStep(step))]),
    );
    byId("directions").replaceChildren(
      ...[...this.#stepButtons.values()].map((button) => element("li", {}, button)),
    );
    document.querySelector(".panel").scrollTop = 0;
    byId("route-title").focus();
  }

  highlightStep(step) {
    byId("directions").querySelector("[aria-current]")?.removeAttribute("aria-current");
    this.#stepButtons.get(step)?.setAttribute("aria-current", "step");
    this.#stepButtons.get(step)?.scrollIntoView({ block: "nearest" });
  }

  #reveal() {
    const searching = byId("road-search").value.trim() !== "";
    byId("results").hidden = !searching;
    byId("overview").hidden = searching || this.#route !== null;
    byId("route").hidden = searching || this.#route === null;
    return searching;
  }

  #stepByKey(event) {
    const item = event.target.closest("li");
    const neighbour = { ArrowDown: item.nextSibling, ArrowUp: item.previousSibling }[event.key];
    if (!neighbour) return;
    event.preventDefault();
    neighbour.firstChild.focus();
    neighbour.firstChild.click();
  }

  #search() {
    const { app } = this;
    const { element } = Snowroute;
    if (!this.#reveal()) {
      app.show({ marked: [] });
      return;
    }
    const roads = app.finder.find(byId("road-search").value);
    const items = roads.slice(0, Panel.#MOST_RESULTS).map(({ name, pieces }) => {
      const button = element(
        "button",
        { className: "plain", onclick: () => app.markRoad(pieces) },
        name,
      );
      return element("li", {}, button, app.finder.answer(pieces));
    });
    const more = roads.length - items.length;
    const remark = more
      ? `And ${more} more. Type more of the name.`
      : roads.length
        ? ""
        : "No road has that name.";
    byId("results").replaceChildren(
      element("ul", { className: "entries" }, ...items),
      element("p", { className: "muted" }, remark),
    );
  }
}
