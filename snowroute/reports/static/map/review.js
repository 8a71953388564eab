"use strict";

/** The list for review. An item opens its route at its step, and is ringed on the map. */
{
  const icon = L.divIcon({ className: "review-ring", iconSize: [36, 36] });
  const ring = L.marker([0, 0], { icon, interactive: false, keyboard: false });
  app.map.on("click", () => ring.remove());
  byId("all-routes").addEventListener("click", () => ring.remove());
  byId("routes").addEventListener("click", () => ring.remove());
  for (const button of document.querySelectorAll("[data-review]")) {
    button.onclick = () => {
      const [number, step, ...at] = JSON.parse(button.dataset.review);
      const route = app.plan.routes.find((each) => each.number === number);
      app.pickRoute(route, route.steps[step - 1]);
      app.map.setView(at, 16.5, { animate: false });
      ring.setLatLng(at).addTo(app.map);
    };
  }
}
