"use strict";

/**
 * Turns clicks, drags and keys on the map into roads or places. With the keyboard, the arrows move
 * the map under a crosshair, and Enter is a click there.
 */
class Selector {
  static #REACH = matchMedia("(pointer: coarse)").matches ? 24 : 14; // pixels
  static #HINTS = {
    click: "",
    path: "Click the road where the stretch begins.",
    lasso: "Hold and draw round the roads that you want.",
  };

  #tool = "click";
  #first = null; // where a path begins
  #ring = null; // the line of a lasso that is being drawn
  #onPlace = null;

  constructor(editor) {
    this.editor = editor;
    const { map } = editor;
    for (const each of byId("tools").children) each.onclick = () => this.use(each.dataset.tool);
    map.on("click", ({ latlng, originalEvent }) => {
      if (this.#tool !== "lasso" && !this.justDrew) this.#click(latlng, originalEvent);
    });
    const surface = map.getContainer();
    surface.addEventListener("pointerdown", (event) => this.#startLasso(event));
    surface.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.target !== surface) return;
      event.preventDefault();
      if (this.#tool === "lasso") this.#addCorner(map.getCenter(), event);
      else this.#click(map.getCenter(), event);
    });
  }

  use(tool, hint = Selector.#HINTS[tool]) {
    const { map } = this.editor;
    this.#ring?.remove();
    [this.#tool, this.#first, this.#ring, this.#onPlace] = [tool, null, null, null];
    for (const each of byId("tools").children) each.ariaPressed = `${each.dataset.tool === tool}`;
    map.dragging[tool === "lasso" ? "disable" : "enable"]();
    map.getContainer().dataset.tool = tool;
    Selector.#hint(hint);
    if (hint && document.activeElement.matches(":focus-visible")) map.getContainer().focus();
  }

  /** Have the next click give a place instead of a road. */
  askForPlace(hint, onPlace) {
    this.use("place", hint);
    this.#onPlace = onPlace;
  }

  /** Go back to plain clicking. Says whether there was anything to give up. */
  cancel() {
    const busy = this.#tool !== "click";
    this.use("click");
    return busy;
  }

  static #hint(text) {
    const byKeys = text && document.activeElement.matches(":focus-visible");
    const keys = byKeys ? " By keyboard: arrows aim, Enter clicks, Esc gives up." : "";
    Object.assign(byId("hint"), { textContent: text + keys, hidden: !text });
  }

  #click(latlng, event) {
    const { editor } = this;
    if (this.#onPlace) {
      const onPlace = this.#onPlace;
      this.use("click");
      onPlace(latlng);
      return;
    }
    const reach = Selector.#REACH / 2 ** editor.map.getZoom();
    const piece = editor.plan.pieceNear(Plan.project([latlng.lat, latlng.lng]), reach);
    if (this.#tool === "click") {
      const isChosen = editor.selection.includes(piece);
      if (isChosen && Selector.#adds(event)) editor.deselect(piece);
      else this.#choose(piece ? [piece] : [], event);
    } else if (piece && !this.#first) {
      this.#first = piece;
      this.#choose([piece], event);
      Selector.#hint("Now click the road where it ends.");
    } else if (piece) {
      const path = editor.streets.between(this.#first, piece);
      if (!path.length) toast("No road leads from the one to the other.", true);
      this.use("click");
      this.#choose(path, event);
    }
  }

  static #adds(event) {
    return byId("adding").checked || event.shiftKey || event.ctrlKey || event.metaKey;
  }

  #choose(pieces, event) {
    this.editor.select(Selector.#adds(event) ? [...this.editor.selection, ...pieces] : pieces);
  }

  #startLasso(event) {
    const { map } = this.editor;
    if (this.#tool !== "lasso" || event.button || event.target.closest(".leaflet-control")) return;
    const drawing = new AbortController();
    const listen = (type, act) => addEventListener(type, act, { signal: drawing.signal });
    this.#extendRing(map.mouseEventToLatLng(event));
    listen("pointermove", (move) => this.#ring?.addLatLng(map.mouseEventToLatLng(move)));
    listen("pointercancel", () => (drawing.abort(), this.use("lasso")));
    listen("pointerup", (end) => {
      drawing.abort();
      this.justDrew = true; // the click that follows must not undo the selection
      setTimeout(() => (this.justDrew = false), 300);
      if (this.#ring) this.#closeRing(end);
    });
  }

  #extendRing(latlng) {
    const style = { color: "#16232e", weight: 2, dashArray: "6 5", fill: true, interactive: false };
    this.#ring ??= L.polyline([], { ...style, renderer: L.svg() }).addTo(this.editor.map);
    this.#ring.addLatLng(latlng);
  }

  #addCorner(latlng, event) {
    if (this.#ring?.getLatLngs().at(-1).equals(latlng)) return this.#closeRing(event);
    this.#extendRing(latlng);
    Selector.#hint("Set the next corner, or press Enter twice to close the area.");
  }

  #closeRing(event) {
    const ring = this.#ring.getLatLngs().map(({ lat, lng }) => Plan.project([lat, lng]));
    const pieces = this.editor.worthLassoing(this.editor.streets.within(ring));
    this.use(pieces.length ? "click" : "lasso");
    if (pieces.length) this.#choose(pieces, event);
  }
}
