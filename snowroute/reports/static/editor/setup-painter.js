"use strict";

/** Draws the roads of a scenario: ours in their class's colour, with one-ways and closures. */
class SetupPainter extends Painter {
  static CLOSED = "#d0021b";
  static #COLOURS = ["#0072b2", "#e69f00", "#009e73", "#6a51e6", "#56b4e9", "#999933", "#8c510a"];

  /** The colour of each class that is served, and null for the others. */
  static coloursOf(classes) {
    const colours = SetupPainter.#COLOURS;
    let next = 0;
    return classes.map(({ served }) => (served ? colours[next++ % colours.length] : null));
  }

  drawOverMarks() {
    const { sheet, map, plan, view } = this;
    const width = Math.min(4, Math.max(1.4, (map.getZoom() - 8) * 0.45));
    const marked = new Set(view.marked);
    const isClose = map.getZoom() >= 14;
    for (const piece of plan.pieces.filter((each) => sheet.shows(each))) {
      const line = sheet.pixels(piece.points);
      const colour = piece.colour ?? "#8794a1";
      if (piece.closed)
        sheet.stroke([line], { colour: SetupPainter.CLOSED, width: width + 1, dash: [5, 4] });
      else if (piece.colour) sheet.stroke([line], { colour, width });
      else if (marked.has(piece)) sheet.stroke([line], { colour, width: width / 2 });
      if (piece.forward !== piece.backward && (isClose || marked.has(piece)))
        sheet.arrows(piece.forward ? line : line.reverse(), colour, width + 1.5, 90);
    }
  }
}
