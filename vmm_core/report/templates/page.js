"use strict";
for (const plot of document.querySelectorAll(".plot")) {
  const { data, layout } = JSON.parse(plot.firstElementChild.textContent);
  const config = { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };
  plot.style.height = `${layout.height}px`;
  Plotly.newPlot(plot, data, layout, config);
}

for (const details of document.querySelectorAll("details")) {
  details.addEventListener("toggle", () => dispatchEvent(new Event("resize"))); // A hidden plot had no width.
  addEventListener("beforeprint", () => (details.open = true));
}
