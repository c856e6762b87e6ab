// Draws each plot when its fold is first open, so that a report on many joints opens at once.
function drawVisiblePlots() {
  for (const plot of document.querySelectorAll(".plot:empty")) {
    if (plot.closest("details:not([open])")) {
      continue;
    }
    const figure = JSON.parse(plot.nextElementSibling.textContent);
    const axis = { exponentformat: "e", automargin: true, zerolinecolor: "#ccc" };
    Plotly.newPlot(plot, figure.data, {
      xaxis: { ...axis, ...figure.xaxis },
      yaxis: { ...axis, ...figure.yaxis },
      margin: { l: 60, r: 30, t: 10, b: 45 },
      modebar: { orientation: "v" },
      showlegend: true,
      legend: { orientation: "h", yanchor: "bottom", y: 1.02 },
    }, { responsive: true, displaylogo: false });
  }
}
document.addEventListener("toggle", drawVisiblePlots, true);
drawVisiblePlots();
