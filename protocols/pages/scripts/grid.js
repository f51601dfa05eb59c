// Drawing a matrix on a canvas, with its labels beside it.

import { element } from "./dom.js";
import { colours } from "./given.js";
import { shortForms } from "./labels.js";
import { range } from "./lists.js";

const PIXELS = 768; // along the longer side
const FAINT = 0.55;
const LEAST_DETAILED = 8; // pixels, below which a cell shows its fill alone
const MOST_LABELS = 64;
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

export function isDark(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue < 128;
}

export function stroke(pen, lines, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  for (const [x, y, toX, toY] of lines) {
    pen.moveTo(x, y);
    pen.lineTo(toX, toY);
  }
  pen.stroke();
}

const packed = new Map();

/** A colour as the number that holds one pixel of an image. */
function pixel(fill, faint) {
  if (!packed.has(fill)) {
    const channels = [1, 3, 5].map((at) => Number.parseInt(fill.slice(at, at + 2), 16));
    packed.set(fill, new Int32Array(Uint8Array.of(...channels, 255, ...channels, 255 * FAINT).buffer));
  }
  return packed.get(fill)[faint ? 1 : 0];
}

/** A look that knows its pixel, which saves time if many cells share it. */
export const prepared = (look) => ({ ...look, pixel: pixel(look.fill, look.faint) });

/** The fills go into an image of one pixel a cell, which is far quicker than drawing a box for each. */
function fillCells(pen, rows, columns, look) {
  const image = new ImageData(columns.length, rows.length);
  const pixels = new Int32Array(image.data.buffer);
  let at = 0;
  for (const i of rows) {
    for (let q = 0; q < columns.length; q++) {
      const now = look(i, columns[q]);
      pixels[at++] = now.pixel ?? pixel(now.fill, now.faint);
    }
  }
  const small = element("canvas", { width: image.width, height: image.height });
  small.getContext("2d").putImageData(image, 0, 0);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(small, 0, 0, pen.canvas.width, pen.canvas.height);
}

/** `level`, from 0 to 1, is drawn as a bar of that height. It stands for a number that has no room. */
function drawDetails(pen, x, y, [down, across], { fill, text, mark, level, faint }) {
  if (!mark && !text && !level) return;
  pen.globalAlpha = faint ? FAINT : 1;
  const ink = isDark(fill) ? colours.paper : colours.ink;
  if (mark) {
    const lines = scaled(STROKES[mark], [down, across], x, y);
    stroke(pen, lines, mark === "hatch" ? colours.muted : ink, 1 + Math.min(down, across) / 40);
  }
  if (level) {
    pen.fillStyle = ink;
    pen.fillRect(x + across * 0.35, y + down * (0.95 - 0.9 * level), across * 0.3, down * 0.9 * level);
  }
  if (text) {
    pen.fillStyle = ink;
    pen.fillText(text, x + across / 2, y + down * 0.54, across * 0.9);
  }
}

/** Lines whose ends are counted in cells, as lines in pixels from the point (x, y). */
export const scaled = (lines, [down, across], x = 0, y = 0) =>
  lines.map((ends) => ends.map((end, place) => (place % 2 ? y + end * down : x + end * across)));

const rulings = (height, width) => [
  ...range(height).map((p) => [0, p, width, p]),
  ...range(width).map((q) => [q, 0, q, height]),
];

/** The edges between neighbouring cells whose `group` differs. Beyond the grid the group is false. */
function edges(rows, columns, group) {
  const at = (p, q) => p in rows && q in columns && group(rows[p], columns[q]);
  const lines = [];
  for (const p of range(rows.length + 1)) {
    for (const q of range(columns.length + 1)) {
      if (at(p, q) !== at(p - 1, q)) lines.push([q, p, q + 1, p]);
      if (at(p, q) !== at(p, q - 1)) lines.push([q, p, q, p + 1]);
    }
  }
  return lines;
}

/** Show every label, or every second or third, so that none runs into its neighbour. */
function thinLabels(axis) {
  const labels = [...axis.children];
  const along = axis.classList.contains("rows") ? "offsetHeight" : "offsetWidth";
  const gap = axis.matches(".columns:not(.words)") ? 5 : 1; // numbers in a row would read as one
  const needed = gap + Math.max(0, ...labels.map((label) => label.firstChild[along]));
  const stride = Math.ceil((needed * labels.length) / axis[along]);
  for (const [place, label] of labels.entries()) label.style.visibility = place % stride ? "hidden" : "";
}

const axisWatcher = new ResizeObserver((entries) => {
  for (const { target } of entries) thinLabels(target);
});

const knownForms = new WeakMap(); // of each list of labels

function drawLabels(axis, lines, labels) {
  // Of many rows or columns, each label is that of the one in the middle of its stretch.
  const count = lines.length > MOST_LABELS ? MOST_LABELS / 2 : lines.length;
  const texts = range(count).map(
    (place) => labels[lines[Math.floor(((place + 0.5) * lines.length) / count)]],
  );
  axis.classList.toggle("words", !labels.every((label) => /^\d{1,2}$/.test(label)));
  if (axis.dataset.texts === `${texts}`) return;
  axis.dataset.texts = texts;
  if (!knownForms.has(labels)) knownForms.set(labels, shortForms(labels));
  const forms = knownForms.get(labels);
  const spanFor = (text) => element("span", { title: text }, element("span", {}, forms.get(text)));
  axis.replaceChildren(...texts.map(spanFor));
  axisWatcher.unobserve(axis); // so that the new labels are thinned even if the axis keeps its size
  axisWatcher.observe(axis);
}

/**
 * Draw the cells `rows` x `columns`, each as `look` says. Dark lines divide the cells whose `parts` differ,
 * and a heavy line surrounds those that are `chosen`. If the figure has axes, they show the `labels`.
 * `cell` is a cell's height and width in pixels. Gives the pen, with which a caller may draw on top.
 */
export function drawCells(figure, { rows, columns }, look, { labels, ruled, parts, chosen, cell }) {
  const canvas = figure.querySelector("canvas");
  const square = Math.floor(PIXELS / Math.max(rows.length, columns.length));
  const size = cell ?? [square, square];
  const [[down, across], side] = [size, Math.min(...size)];
  Object.assign(canvas, { width: across * columns.length, height: down * rows.length });
  figure.style.setProperty("--rows", rows.length);
  figure.style.setProperty("--columns", columns.length);
  const pen = canvas.getContext("2d");
  const font = `${Math.round(side * (side > 70 ? 0.4 : 0.64))}px system-ui, sans-serif`;
  Object.assign(pen, { font, textAlign: "center", textBaseline: "middle", lineCap: "square" });
  fillCells(pen, rows, columns, look);
  if (side >= LEAST_DETAILED) {
    for (const [p, i] of rows.entries()) {
      for (const [q, j] of columns.entries()) drawDetails(pen, q * across, p * down, size, look(i, j));
    }
  }
  pen.globalAlpha = 1;
  if (ruled) stroke(pen, scaled(rulings(rows.length, columns.length), size), colours.rule, 2);
  if (parts) stroke(pen, scaled(edges(rows, columns, parts), size), colours.ink, 4);
  if (chosen) {
    const outline = scaled(edges(rows, columns, chosen), size);
    stroke(pen, outline, colours.paper, 8 + side / 10);
    stroke(pen, outline, colours.accent, 4 + side / 16);
  }
  for (const [place, axis] of [...figure.querySelectorAll(".axis")].entries()) {
    drawLabels(axis, [rows, columns][place], labels[place]);
  }
  return pen;
}
