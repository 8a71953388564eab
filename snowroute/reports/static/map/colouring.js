"use strict";

/** The ways to colour the routes. Each gives a leg's colour, and a key of [colour, label]. */
const COLOURINGS = {
  route: () => ({ colourOf: (leg) => leg.route.colour, key: [] }),

  class(plan) {
    const { classes, colours } = Snowroute.data;
    const cleared = new Map();
    for (const { piece, end } of plan.served) {
      cleared.set(piece.roadClass, Math.max(end, cleared.get(piece.roadClass) ?? 0));
    }
    const served = [...cleared.keys()].sort((a, b) => a - b);
    const colourOf = (index) => colours.classes[served.indexOf(index) % colours.classes.length];
    const label = (index) => `${classes[index]}, by ${Plan.clock(cleared.get(index))}`;
    return {
      colourOf: (leg) => (leg.serves ? colourOf(leg.piece.roadClass) : Lettering.INK),
      key: served.map((index) => [colourOf(index), label(index)]),
    };
  },

  time(plan) {
    const ramp = Snowroute.data.colours.times;
    const last = plan.served.reduce((end, leg) => Math.max(end, leg.end), 1);
    const least = last / 60 / ramp.length;
    const roundMinutes = [1, 2, 5, 10, 15, 20, 30, 45, 60, 90, Math.ceil(least / 60) * 60];
    const band = 60 * roundMinutes.find((minutes) => minutes >= least);
    const count = Math.ceil(last / band);
    const shade = (index) => ramp[Math.round((index * (ramp.length - 1)) / (count - 1 || 1))];
    const bandOf = (leg) => Math.max(0, Math.ceil(leg.end / band) - 1);
    return {
      colourOf: (leg) => (leg.serves ? shade(bandOf(leg)) : Lettering.INK),
      key: Array.from({ length: count }, (_, i) => [shade(i), `by ${Plan.clock((i + 1) * band)}`]),
    };
  },
};
