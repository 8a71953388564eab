"use strict";

/** The map of a road file's faults, with its tick boxes and lists. */
(() => {
  const { data, element, decodeLine } = Snowroute;
  const map = Snowroute.maps.faults;
  const roads = L.polyline(data.roads.map(decodeLine), { color: data.colour, weight: 1.2, interactive: false });
  map.fitBounds(roads.getBounds(), { padding: [10, 10] });
  roads.addTo(map);

  const drawn = (kind, [shape, id, name, metres]) => {
    const isLine = typeof shape === "string";
    const mark = isLine
      ? L.polyline(decodeLine(shape), { color: kind.colour, weight: 4.5 })
      : L.circleMarker(shape, { color: kind.colour, radius: 4, weight: 2 });
    const size = isLine ? `${metres} m long` : kind.name === "crossing" ? "no junction" : `gap of ${metres} m`;
    return mark.bindTooltip(() => element("span", {}, `${name || "Unnamed"} (${id}): ${kind.name}, ${size}`));
  };
  const marks = data.kinds.map((kind) => kind.faults.map((fault) => drawn(kind, fault)));
  const layers = marks.map((own) => L.layerGroup(own));

  const boxes = document.querySelectorAll("input[data-kind]");
  for (const box of boxes) {
    box.onchange = () => (box.checked ? map.addLayer(layers[box.dataset.kind]) : map.removeLayer(layers[box.dataset.kind]));
    box.onchange();
  }
  for (const button of document.querySelectorAll("button[data-fault]")) {
    button.onclick = () => {
      const { kind, fault } = button.dataset;
      const mark = marks[kind][fault];
      boxes[kind].checked = true;
      boxes[kind].onchange();
      map.eachLayer((layer) => layer.closeTooltip());
      map.fitBounds(mark.getBounds?.() ?? mark.getLatLng().toBounds(100), { maxZoom: 18, padding: [40, 40], animate: false });
      mark.openTooltip();
      map.getContainer().scrollIntoView({ block: "nearest" });
    };
  }
})();
