// Draws each plot as it comes near the window, so that a report on many scenarios and joints opens at once.
function draw(plot) {
  if (plot.hasChildNodes() || plot.closest("details:not([open])")) {
    return;
  }
  const figure = JSON.parse(plot.nextElementSibling.textContent);
  // Without a format, a logarithmic axis shows both 0.2 and 20 as a small 2.
  const logTicks = { tickformat: "~g", nticks: 5 };
  const axis = own => ({ exponentformat: "e", automargin: true, zerolinecolor: "#ccc", ...(own.type === "log" && logTicks), ...own });
  const mark = figure.mark && {
    type: "line", x0: figure.mark.x, x1: figure.mark.x, yref: "paper", y0: 0, y1: 1,
    line: { color: "#b3261e", width: 1 },
    label: { text: figure.mark.label, textposition: "end", textangle: 0, xanchor: "left", yanchor: "top", font: { color: "#b3261e", size: 11 } },
  };
  Plotly.newPlot(plot, figure.data, {
    xaxis: axis(figure.xaxis),
    yaxis: axis(figure.yaxis),
    shapes: mark ? [mark] : [],
    margin: { l: 60, r: 30, t: 10, b: 45 },
    modebar: { orientation: "v" },
    showlegend: true,
    legend: { orientation: "h", yanchor: "bottom", y: 1.02 },
  }, { responsive: true, displaylogo: false });
}

const plots = [...document.querySelectorAll(".plot")];
const reach = 1500;
const drawNear = () => plots.filter(plot => {
  const top = plot.getBoundingClientRect().top;
  return top > -reach && top < innerHeight + reach;
}).forEach(draw);
["scroll", "resize", "toggle"].forEach(event => addEventListener(event, drawNear, true));
addEventListener("beforeprint", () => plots.forEach(draw));
drawNear();

// The rest follow one at a time, between the reader's clicks.
(function drawRest(index) {
  if (index < plots.length) {
    draw(plots[index]);
    setTimeout(drawRest, 0, index + 1);
  }
})(0);
