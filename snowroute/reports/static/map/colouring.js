"use strict";

/** The ways to colour the routes. Each gives a leg's colour, and a key of [colour, label]. */
const COLOURINGS = {
  route: () => ({ colourOf: (leg) => leg.route.colour, key: [] }),

  class(plan) {
    const { classes, colours } = Snowroute.data;
    const served = [...new Set(plan.served.map((leg) => leg.piece.roadClass))].sort((a, b) => a - b);
    const colourOf = (roadClass) => colours.classes[served.indexOf(roadClass) % colours.classes.length];
    return {
      colourOf: (leg) => (leg.serves ? colourOf(leg.piece.roadClass) : Lettering.INK),
      key: served.map((roadClass) => [colourOf(roadClass), classes[roadClass]]),
    };
  },

  time(plan) {
    const ramp = Snowroute.data.colours.times;
    const last = plan.served.reduce((end, leg) => Math.max(end, leg.end), 1);
    const least = last / 60 / ramp.length;
    const band = 60 * ([1, 2, 5, 10, 15, 20, 30, 45, 60, 90].find((minutes) => minutes >= least) ?? Math.ceil(least / 60) * 60);
    const bands = Math.ceil(last / band);
    const shades = Array.from({ length: bands }, (_, i) => ramp[Math.round((i * (ramp.length - 1)) / (bands - 1 || 1))]);
    return {
      colourOf: (leg) => (leg.serves ? shades[Math.max(0, Math.ceil(leg.end / band) - 1)] : Lettering.INK),
      key: shades.map((shade, i) => [shade, `by ${Plan.clock((i + 1) * band)}`]),
    };
  },
};
