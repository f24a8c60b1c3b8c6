"""What surrounds a report's sections: the style, Plotly, and the script that draws the figures and searches the map."""

from __future__ import annotations

from html import escape
from importlib.resources import files

INK, NEUTRAL, ACCENT = "#1d2733", "#b8c0ca", "#1f5fa8"

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2733; max-width: 54rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin: 0; } h2 { margin: 1.8rem 0 .2rem; font-size: 1.15rem; break-after: avoid; }
p { margin: .2rem 0 .7rem; color: #4d5a69; } h1, p, td { overflow-wrap: anywhere; }
a { color: #1f5fa8; text-decoration: none; } section, tr { break-inside: avoid; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; font-size: .92rem; }
th, td { padding: .22rem .6rem; border-bottom: 1px solid #dfe3e8; text-align: left; vertical-align: top; }
th { border-bottom: 2px solid #1d2733; } td { min-width: 3.5rem; } td:first-child { min-width: 6.5rem; }
dl { display: flex; flex-wrap: wrap; gap: .7rem; margin: 1rem 0; }
dl div { flex: 1; border: 1px solid #dfe3e8; border-radius: 6px; padding: .5rem .8rem; white-space: nowrap; }
dt { color: #4d5a69; font-size: .82rem; } dd { margin: 0; font-size: 1.3rem; font-weight: 600; }
input { font: inherit; width: 20rem; max-width: 90%; padding: .2rem .5rem; } output { margin-left: .6rem; }
.map { height: 38rem; margin-top: .5rem; outline: 1px solid #dfe3e8; } .chart { height: 17rem; }
.lines td { white-space: nowrap; max-width: 11rem; overflow: hidden; text-overflow: ellipsis; }
.lines td:last-child { max-width: 0; width: 100%; } .lines th { vertical-align: bottom; }
.chart + table { margin-top: .6rem; }
@page { margin: 16mm; }
@media print {
  body { margin: 0; font-size: 10.5pt; } form, .modebar { display: none !important; } a { color: inherit; }
}
"""

# `zoom` is the share of the whole map that a search shows. A page is `printedWidth` pixels wide between its margins.
_SCRIPT = """
const zoom = 0.12, printedWidth = 670;
const config = {displaylogo: false, responsive: true, modeBarButtons: [["zoomIn2d", "zoomOut2d", "autoScale2d"]]};
const boxes = [...document.querySelectorAll(".map, .chart")];
const map = document.querySelector(".map"), form = document.querySelector("form");
const places = new Map();
let picking, marks = [];
const drawn = boxes.map(box => {
  const figure = JSON.parse(box.firstElementChild.textContent);
  picking ||= figure.picking;
  for (const trace of figure.data) {
    (trace.customdata || []).forEach((name, index) => places.set(name, [trace, index]));
  }
  const own = box === map ? {scrollZoom: true, displayModeBar: true, doubleClick: "autosize"} : {displayModeBar: false};
  return Plotly.newPlot(box, figure.data, figure.layout, {...config, ...own});
});

function placeOf(wanted) {
  const names = [...places.keys()], lower = wanted.toLowerCase(), bare = name => name.slice(name.indexOf(" ") + 1);
  return places.get(wanted) || places.get(
    names.find(name => bare(name) === wanted) || names.find(name => bare(name).toLowerCase() === lower) ||
    names.find(name => name.toLowerCase().includes(lower)));
}

function mark(shapes, style) {
  const points = shapes.flatMap(shape => [...shape, [null, null]]);
  return {x: points.map(point => point[0]), y: points.map(point => point[1]), hoverinfo: "skip", ...style};
}

function highlight(elements, colour) {
  const shapes = elements.map(element => element[3]);
  return [
    mark(shapes.filter(shape => shape.length > 1), {mode: "lines", opacity: .6, line: {color: colour, width: 7}}),
    mark(shapes.filter(shape => shape.length == 1), {mode: "markers", opacity: .5, marker: {color: colour, size: 16}})];
}

// Gives a line about the zone of this link or node. With no name, it only clears the last one.
function showZone(name) {
  if (marks.length) Plotly.deleteTraces(map, marks.map((_, index) => -1 - index));
  marks = [];
  const picked = picking?.elements.find(element => element[0] === name);
  if (!picked) return "";
  const zone = picking.zones[picked[1]], isInside = element => element[1] === picked[1];
  const isOut = element => zone.ranges.some(([first, stop]) => first <= element[2] && element[2] < stop);
  marks = [
    ...highlight(picking.elements.filter(element => !isInside(element) && isOut(element)), "#f0982f"),
    ...highlight(picking.elements.filter(isInside), "#d11a2a"),
    mark([zone.devices], {mode: "markers", marker: {symbol: "square-open", size: 16, color: "#1d2733"}})];
  Plotly.addTraces(map, marks);
  return zone.text;
}

function find(wanted) {
  const place = wanted && placeOf(wanted), about = showZone(place && place[0].customdata[place[1]]);
  form.elements.found.value = wanted && !place ? "Nothing has that name." : about;
  if (!place) return Plotly.relayout(map, {annotations: [], "xaxis.autorange": true, "yaxis.autorange": true});
  const [trace, index] = place, x = trace.x[index], y = trace.y[index];
  const reach = map.layout.meta.extent * Math.max(zoom, 2 / Math.sqrt(places.size)) / 2;
  const label = {x, y, text: trace.hovertext[index], align: "left", bgcolor: "white", bordercolor: "#1d2733", ay: -70};
  Plotly.relayout(map, {
    annotations: [label], "xaxis.range": [x - reach, x + reach], "yaxis.range": [y - reach, y + reach]});
}

form?.addEventListener("submit", event => { event.preventDefault(); find(form.elements.wanted.value.trim()); });
for (const name of document.querySelectorAll("[data-find]")) {
  name.addEventListener("click", () => find(name.dataset.find));
}
addEventListener("beforeprint", () => boxes.forEach(box => Plotly.relayout(box, {width: printedWidth})));
addEventListener("afterprint", () => boxes.forEach(box => Plotly.relayout(box, {width: null, autosize: true})));
Promise.all(drawn).then(() => {
  map?.on("plotly_click", event => { form.elements.found.value = showZone(event.points[0].customdata); });
  document.body.classList.add("drawn");
});
"""

SEARCH_FORM = (
    '<form id="map"><input name="wanted" type="search" placeholder="Find a node or a link, and press Enter" '
    'aria-label="Find a node or a link"><output name="found"></output></form>'
    "<noscript>The figures need JavaScript.</noscript>"
)

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}: reliability</title>
<style>{style}</style>
</head>
<body>
<h1>{title}</h1>
{body}
<script>{plotly}</script>
<script>{script}</script>
</body>
</html>
"""


def framed(title: str, sections: list[str]) -> str:
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    body = "\n".join(filter(None, sections))
    return _PAGE.format(title=escape(title or "Network"), style=_STYLE, body=body, plotly=plotly, script=_SCRIPT)
