"use strict";

// Small parts of a panel, which the map and the editor share.

const byId = (id) => document.getElementById(id);

function swatch(colour) {
  return Snowroute.element("span", { className: "swatch", style: `background: ${colour}` });
}

/** One line of a route's directions. */
function stepButton(step, onclick) {
  const { element } = Snowroute;
  const small = (text) => element("small", {}, text);
  const work = element(step.work === "Drive" ? "span" : "strong", {}, step.work);
  return element(
    "button",
    {
      className: step.serves ? "plain serving" : "plain",
      onclick,
    },
    element("span", { className: "number" }, small(step.number)),
    element("span", { className: "sign", ariaHidden: "true" }, step.sign),
    element("span", { className: "road" }, small(step.prompt), element("b", {}, step.road)),
    element(
      "span",
      { className: "number" },
      small(step.clock),
      work,
      step.distance && ` · ${step.distance}`,
    ),
  );
}
