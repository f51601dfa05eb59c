// Line charts and bars. Each line and each part is named in words, and differs in pattern as well as colour.

import { element, number } from "../../../../protocols/pages/scripts/dom.js";

const SVG = "http://www.w3.org/2000/svg";

function path(points, className) {
  const line = document.createElementNS(SVG, "polyline");
  line.setAttribute("points", points.map(([x, y]) => `${100 * x},${100 * (1 - y)}`).join(" "));
  line.setAttribute("class", className);
  return line;
}

/**
 * Draw `lines` of [x, y] points, each with a `name` and a `kind` that the style sheet knows.
 * x runs from 0 to 1 past the `ticks`, y from 0 to `top`, and `at` is the x of an upright marker.
 */
export function drawChart(figure, { lines, top, ticks, at }) {
  const plot = figure.querySelector("svg");
  const height = (y) => Math.min(2, y / (top || 1));
  const drawn = lines.map(({ points, kind }) =>
    path(
      points.map(([x, y]) => [x, height(y)]),
      kind,
    ),
  );
  const marker =
    at === undefined
      ? []
      : [
          path(
            [0, 1].map((y) => [at, y]),
            "marker",
          ),
        ];
  plot.replaceChildren(...marker, ...drawn);
  figure.querySelector(".top").textContent = number(top);
  figure
    .querySelector(".ticks")
    .replaceChildren(...ticks.map(([x, text]) => element("span", { style: `left: ${100 * x}%` }, `${text}`)));
  figure
    .querySelector(".key")
    .replaceChildren(
      ...lines.map(({ name, kind }) =>
        element("span", {}, element("i", { className: `line ${kind}` }), name),
      ),
    );
}

/** Draw costs against the rank. Each line has `costs` from rank 0 up. */
export function drawByRank(figure, lines, rank, top) {
  const most = lines[0].costs.length - 1;
  const place = (r) => (r - 1) / Math.max(1, most - 1);
  const ticks = [...new Set([1, ...[1, 2, 3, 4].map((quarter) => Math.ceil((most * quarter) / 4))])];
  drawChart(figure, {
    lines: lines.map((line) => ({ ...line, points: line.costs.map((y, r) => [place(r), y]).slice(1) })),
    ticks: ticks.map((r) => [place(r), r]),
    at: place(rank),
    top,
  });
}

/** Fill a bar with parts [kind, value], on a scale that ends at `top`. */
export function drawBar(bar, parts, top) {
  const width = (value) => `width: ${top > 0 ? Math.min(100, (100 * value) / top) : 0}%`;
  const shown = parts.filter(([, value]) => value > 1e-9 * top);
  bar.replaceChildren(
    ...shown.map(([kind, value]) => element("i", { className: kind, style: width(value) })),
  );
}
