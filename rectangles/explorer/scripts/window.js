// The rows and columns that a protocol's grids show: in which order, and which part of it when zoomed in.

import { range } from "../../../protocols/pages/scripts/lists.js";
import { lengths } from "./cells.js";
import { longest, state } from "./state.js";

const PIXELS = 1024; // along the longer side of a canvas
const LEAST_SHARE = 0.8; // of that, which the cells of a thin table are stretched to fill
const MOST_RINGED = 32; // rows or columns, beyond which the ring of the cursor holds more than its cell
const WIDEST_STRETCH = 96; // pixels

export const givenOrders = lengths.slice(0, 2).map(range);
export const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

/** A cell's height and width in pixels. It is square, unless that would leave only a sliver of a grid. */
export function cellSize(counts, pixels = PIXELS) {
  const square = Math.ceil(pixels / Math.max(...counts));
  const stretched = (count) =>
    Math.min(WIDEST_STRETCH, Math.floor((LEAST_SHARE * square * Math.max(...counts)) / count));
  return counts.map((count) => Math.max(square, stretched(count)));
}

/** Move a view's corner as it was asked to, and give the rows and columns in its window. */
export function windowOf(view, orders) {
  const counts = orders.map((order) => Math.min(order.length, Math.ceil(longest / state.zoom)));
  view.corner = orders.map((order, axis) => {
    const [at, count] = [order.indexOf(state.cell[axis]), counts[axis]];
    const centred = at - Math.floor(count / 2);
    let start = view.corner?.[axis] ?? centred;
    if (view.seeking) {
      const nearest = clamp(start, at - count + 1, at);
      start = Math.abs(nearest - start) <= 1 ? nearest : centred;
    }
    return clamp(start, 0, order.length - count);
  });
  view.seeking = false;
  const [rows, columns] = orders.map((order, axis) =>
    order.slice(view.corner[axis], view.corner[axis] + counts[axis]),
  );
  return { rows, columns, cell: cellSize(counts) };
}

/** Tell the styles a grid's proportions, which are those of its canvas. */
export function shapeFigure(figure) {
  const { width, height } = figure.querySelector("canvas");
  figure.style.setProperty("--aspect", width / height);
}

export function placeCursor(figure, { rows, columns }, cell) {
  const [row, column] = [rows.indexOf(cell[0]), columns.indexOf(cell[1])];
  const cursor = figure.querySelector(".cursor");
  cursor.hidden = row < 0 || column < 0;
  cursor.classList.toggle("small", Math.max(rows.length, columns.length) > MOST_RINGED);
  cursor.style.cssText = `--row: ${row}; --column: ${column}`;
}
