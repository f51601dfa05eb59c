// Drawing a matrix on a canvas, with its labels beside it.

import { element } from "./dom.js";
import { colours } from "./given.js";
import { range } from "./lists.js";

const PIXELS = 768; // along the longer side
const LONGEST_LABEL = 14;
const STROKES = {
  cross: [
    [0.35, 0.35, 0.65, 0.65],
    [0.35, 0.65, 0.65, 0.35],
  ],
  hatch: [
    [0, 1, 1, 0],
    [0, 0.5, 0.5, 0],
    [0.5, 1, 1, 0.5],
  ],
};

function isDark(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue < 128;
}

function stroke(pen, lines, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  for (const [x, y, toX, toY] of lines) {
    pen.moveTo(x, y);
    pen.lineTo(toX, toY);
  }
  pen.stroke();
}

/** `level`, from 0 to 1, is drawn as a bar of that height. It stands for a number that has no room. */
function drawCell(pen, x, y, side, { fill, text, mark, level, faint }) {
  pen.globalAlpha = faint ? 0.55 : 1;
  pen.fillStyle = fill;
  pen.fillRect(x, y, side, side);
  if (!mark && !text && !level) return;
  const ink = isDark(fill) ? colours.paper : colours.ink;
  if (mark) {
    const lines = STROKES[mark].map((ends) => ends.map((end, place) => (place % 2 ? y : x) + end * side));
    stroke(pen, lines, mark === "hatch" ? colours.muted : ink, 1 + side / 40);
  }
  if (level) {
    pen.fillStyle = ink;
    pen.fillRect(x + side * 0.35, y + side * (0.95 - 0.9 * level), side * 0.3, side * 0.9 * level);
  }
  if (text) {
    pen.fillStyle = ink;
    pen.fillText(text, x + side / 2, y + side * 0.54, side * 0.9);
  }
}

const rulings = (height, width, side) =>
  [...range(height).map((p) => [0, p, width, p]), ...range(width).map((q) => [q, 0, q, height])].map((ends) =>
    ends.map((end) => end * side),
  );

/** The edges between neighbouring cells whose `group` differs. Beyond the grid the group is false. */
function edges(rows, columns, side, group) {
  const at = (p, q) => p in rows && q in columns && group(rows[p], columns[q]);
  const lines = [];
  for (const p of range(rows.length + 1)) {
    for (const q of range(columns.length + 1)) {
      if (at(p, q) !== at(p - 1, q)) lines.push([q, p, q + 1, p]);
      if (at(p, q) !== at(p, q - 1)) lines.push([q, p, q, p + 1]);
    }
  }
  return lines.map((ends) => ends.map((end) => end * side));
}

/** A long label loses its middle, since labels often differ only at one end. */
function shortened(label) {
  const letters = [...label];
  if (letters.length <= LONGEST_LABEL) return label;
  return `${letters.slice(0, LONGEST_LABEL / 2).join("")}…${letters.slice(1 - LONGEST_LABEL / 2).join("")}`;
}

/** Show every label, or every second or third, so that none runs into its neighbour. */
function thinLabels(axis) {
  const labels = [...axis.children];
  const along = axis.classList.contains("rows") ? "offsetHeight" : "offsetWidth";
  const needed = 1 + Math.max(0, ...labels.map((label) => label.firstChild[along]));
  const stride = Math.ceil((needed * labels.length) / axis[along]);
  for (const [place, label] of labels.entries()) label.style.visibility = place % stride ? "hidden" : "";
}

const axisWatcher = new ResizeObserver((entries) => {
  for (const { target } of entries) thinLabels(target);
});

function drawLabels(axis, lines, labels) {
  const texts = lines.map((line) => labels[line]);
  axis.classList.toggle("words", !labels.every((label) => /^\d{1,2}$/.test(label)));
  if (axis.dataset.texts === `${texts}`) return;
  axis.dataset.texts = texts;
  const spanFor = (text) => element("span", { title: text }, element("span", {}, shortened(text)));
  axis.replaceChildren(...texts.map(spanFor));
  axisWatcher.unobserve(axis); // so that the new labels are thinned even if the axis keeps its size
  axisWatcher.observe(axis);
}

/**
 * Draw the cells `rows` x `columns`, each as `look` says. Dark lines divide the cells whose `parts` differ,
 * and a heavy line surrounds those that are `chosen`. If the figure has axes, they show the `labels`.
 */
export function drawCells(figure, { rows, columns }, look, { labels, ruled, parts, chosen }) {
  const canvas = figure.querySelector("canvas");
  const side = Math.floor(PIXELS / Math.max(rows.length, columns.length));
  Object.assign(canvas, { width: side * columns.length, height: side * rows.length });
  figure.style.setProperty("--rows", rows.length);
  figure.style.setProperty("--columns", columns.length);
  const pen = canvas.getContext("2d");
  const font = `${Math.round(side * (side > 70 ? 0.4 : 0.64))}px system-ui, sans-serif`;
  Object.assign(pen, { font, textAlign: "center", textBaseline: "middle", lineCap: "square" });
  for (const [p, i] of rows.entries()) {
    for (const [q, j] of columns.entries()) drawCell(pen, q * side, p * side, side, look(i, j));
  }
  pen.globalAlpha = 1;
  if (ruled) stroke(pen, rulings(rows.length, columns.length, side), colours.rule, 2);
  if (parts) stroke(pen, edges(rows, columns, side, parts), colours.ink, 4);
  if (chosen) {
    const outline = edges(rows, columns, side, chosen);
    stroke(pen, outline, colours.paper, 8 + side / 10);
    stroke(pen, outline, colours.accent, 4 + side / 16);
  }
  for (const [place, axis] of [...figure.querySelectorAll(".axis")].entries()) {
    drawLabels(axis, [rows, columns][place], labels[place]);
  }
}
