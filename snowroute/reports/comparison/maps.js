"use strict";

/** Two maps, each showing the plan picked above it. They move together while they show one area. */
(() => {
  const { plans, networks } = Snowroute.data;
  const text = (words) => Snowroute.element("span", {}, words);
  const lines = (encoded, style) =>
    L.polyline(encoded.map(Snowroute.decodeLine), { interactive: false, ...style });

  function drawing(plan) {
    const roads = lines(networks[plan.network], { color: "#c5ccd3", weight: 1 });
    const deadheads = plan.routes.map((route) =>
      lines(route.deadhead, { color: route.colour, weight: 1.5, dashArray: "4 5" }));
    const services = plan.routes.map((route) =>
      lines(route.service, { color: route.colour, weight: 2.5, interactive: true })
        .bindTooltip(text(route.label), { sticky: true }));
    const unserved = lines(plan.unserved, { color: "#d0021b", weight: 4, dashArray: "1 6" });
    const depots = plan.depots.map((depot) =>
      L.circleMarker(depot.at, { radius: 6, color: "#fff", weight: 2, fillColor: "#16232e", fillOpacity: 1 })
        .bindTooltip(text(`${depot.name}: ${depot.trucks} truck${depot.trucks === 1 ? "" : "s"}`), {
          permanent: plan.depots.length <= 8,
          direction: "top",
        }));
    const work = [...deadheads, ...services, unserved, ...depots];
    return { layer: L.layerGroup([roads, ...work]), bounds: L.featureGroup(work).getBounds() };
  }

  const sides = Object.entries(Snowroute.maps).map(([name, map]) => (
    { map, picker: document.getElementById(`${name}-plan`) }
  ));
  let following = false;

  function follow(leader) {
    if (following) return;
    following = true;
    for (const side of sides) {
      if (side !== leader && side.bounds?.intersects(leader.bounds)) {
        side.map.setView(leader.map.getCenter(), leader.map.getZoom(), { animate: false });
      }
    }
    following = false;
  }

  function show(side) {
    const before = side.bounds;
    side.layer?.remove();
    Object.assign(side, drawing(plans[side.picker.selectedIndex]));
    if (!before?.intersects(side.bounds)) {
      side.map.fitBounds(side.bounds, { animate: false, padding: [16, 16] });
    }
    side.layer.addTo(side.map);
  }

  sides.forEach((side, index) => {
    side.picker.selectedIndex = index;
    side.picker.addEventListener("change", () => show(side));
    side.map.on("moveend", () => follow(side));
    show(side);
  });
})();
