"use strict";
for (const plot of document.querySelectorAll(".plot")) {
  const { data, layout } = JSON.parse(plot.firstElementChild.textContent);
  const buttons = layout.scene ? ["zoom3d", "tableRotation", "resetCameraLastSave3d"] : ["zoom2d", "pan2d", "resetScale2d"];
  // The wheel scrolls the page, also over a plot in three dimensions.
  const config = { responsive: true, displaylogo: false, scrollZoom: false, modeBarButtons: [[...buttons, "toImage"]] };
  plot.style.height = `${layout.height}px`;
  Plotly.newPlot(plot, data, layout, config);
}

for (const details of document.querySelectorAll("details")) {
  details.addEventListener("toggle", () => dispatchEvent(new Event("resize"))); // A hidden plot had no width.
  addEventListener("beforeprint", () => (details.open = true));
}
