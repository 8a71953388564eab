"use strict";

/** The edits that first ask a question, and saving, printing and going back. */
class RouteActions {
  static #FORMATS = [
    ["xlsx", "Excel workbook"],
    ["gpx", "GPX, for a GPS unit"],
    ["kml", "KML, for Google Earth"],
    ["gpkg", "GeoPackage, for QGIS or ArcGIS"],
    ["shp", "Shapefiles"],
    ["geojson", "GeoJSON"],
    ["csv", "CSV tables"],
    ["png", "Pictures"],
  ];

  constructor(editor) {
    this.editor = editor;
    this.depots = editor.plan.sites.filter(({ kind }) => kind === "depot").map(({ name }) => name);
    this.trucks = Snowroute.data.truckTypes;
  }

  /** A list of the routes that can take an edit, less one. */
  routeChoice(name, except) {
    const open = this.editor.plan.routes.filter(
      (route) => !route.locked && !route.fixed && route.name !== except?.name,
    );
    return choice(
      name,
      open.map((route) => [route.name, `${route.title} (${Words.number(route.minutes)} min)`]),
    );
  }

  /** `selected` holds the fields of an edit that select roads, if the route starts with any. */
  newRoute(selected = {}) {
    const best = ["", "Whichever suits"];
    const fields = [
      field("Name", RouteActions.#text("route", "", false), "Leave it empty for the next number."),
      this.depots.length > 1 && field("Yard", choice("depot", [best, ...this.depots])),
      this.trucks.length > 1 && field("Truck", choice("truck", [best, ...this.trucks])),
    ];
    return this.#askAndEdit("A new route", fields, "Make it", { action: "new", ...selected });
  }

  rename({ name, title }) {
    const fields = field("New name", RouteActions.#text("to", name, true));
    return this.#askAndEdit(`Rename ${title}`, fields, "Rename", { action: "rename", route: name });
  }

  changeDepot({ name, title, depot }) {
    const fields = field("It starts and ends at", choice("depot", this.depots, depot));
    return this.#askAndEdit(`${title}'s yard`, fields, "Change", { action: "depot", route: name });
  }

  changeTruck({ name, title, truck }) {
    const fields = field("Truck", choice("truck", this.trucks, truck));
    return this.#askAndEdit(`${title}'s truck`, fields, "Change", { action: "truck", route: name });
  }

  merge(route) {
    const fields = field("Give all its roads to", this.routeChoice("to", route));
    const edit = { action: "merge", route: route.name };
    return this.#askAndEdit(`Merge ${route.title}`, fields, "Merge", edit);
  }

  remove({ name, title }) {
    const text = el("p", {}, "Its roads go to the nearest routes that are not locked.");
    return this.#askAndEdit(`Remove ${title}?`, text, "Remove", { action: "remove", route: name });
  }

  /** Put the selected roads straight before or after another street of their route. */
  placeBeside(route, selected) {
    const served = route.legs.filter((leg) => leg.serves && leg.piece.name);
    const others = served.filter((leg) => !selected.pieces.includes(leg.piece.index));
    const fields = [
      field("Serve them", choice("action", ["before", "after"])),
      field("This street", choice("to", [...new Set(others.map((leg) => leg.piece.name))])),
    ];
    const edit = { route: route.name, ...selected };
    return this.#askAndEdit(`The order of ${route.title}`, fields, "Change", edit, true);
  }

  async exportAs() {
    const format = field("Format", choice("format", RouteActions.#FORMATS));
    const answers = await ask("Export the routes", format, "Save and export");
    if (answers) this.editor.server.change("export", answers);
  }

  async restore({ name, saved }) {
    const text = "The present routes, with your edits, are kept among the earlier plans.";
    if (await ask(`Go back to the plan of ${saved}?`, el("p", {}, text), "Go back"))
      this.editor.server.change("restore", { name });
  }

  /** Offer the files of an export that has ended. */
  static offer({ files, folder }, warnings) {
    const isBook = files[0].endsWith(".pdf");
    const link = (name, text, className) => {
      const href = Server.address(`/exported/${encodeURIComponent(name)}`);
      return el("a", { href, target: "_blank", rel: "noreferrer", className }, text);
    };
    const links = isBook
      ? el("p", {}, link(files[0], "Open the book to print it", "primary"))
      : entries(files.map((name) => link(name, name, "")));
    const title = isBook ? "The route book is ready" : "The files are ready";
    const where = muted(`The routes are saved, and this is in ${folder}.`);
    const dialog = openDialog(title, [
      warnings,
      links,
      where,
      buttons(button("Close", () => dialog.close())),
    ]);
  }

  static #text(name, value, required) {
    return el("input", { type: "text", name, value, required, maxLength: 80, autocomplete: "off" });
  }

  async #askAndEdit(title, fields, verb, edit, keepSelection = false) {
    const answers = await ask(title, fields, verb);
    if (answers) await this.editor.edit({ ...edit, ...answers }, { keepSelection });
  }
}
