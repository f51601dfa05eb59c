// Acting on the cells of a grid, in the same way by mouse, finger and keyboard.

import { range, shapeOf } from "../maths/matrix.js";
import { labelsFor } from "./content.js";
import { state } from "./state.js";

const TAP_PIXELS = 12; // a finger that moves no further has tapped
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

const clamped = (cell) =>
  shapeOf(state.mask).map((length, side) => Math.min(length - 1, Math.max(0, cell[side])));

/** The cells on the way from one cell to another, without the first. A quick pointer skips some. */
function between(from, to) {
  const steps = Math.max(...from.map((start, side) => Math.abs(to[side] - start)));
  const at = (step) =>
    from.map((start, side) => Math.round(start + ((to[side] - start) * (step + 1)) / steps));
  return range(steps).map(at);
}

/**
 * Call `act(cells, continued)` when a stroke begins, and again as it goes on. On the keyboard the arrows move
 * a cursor, Space or Enter begins a stroke, and Shift with an arrow continues it. `describe` words a cell,
 * and `cellAt` gives the cell at a place on the grid, if its rows and columns are drawn in another order.
 */
export function listen(figure, act, describe, cellAt = (place) => place) {
  const [canvas, cursor, status] = ["canvas", ".cursor", ".status"].map((part) => figure.querySelector(part));
  let [at, stroking] = [[0, 0], false];

  function announce() {
    const [row, column] = labelsFor(state.mask).map((labels, side) => labels[cellAt(at)[side]]);
    cursor.style.cssText = `--row: ${at[0]}; --column: ${at[1]}`;
    status.textContent = `Row ${row}, column ${column}: ${describe(cellAt(at))}`;
  }

  function touch(cells) {
    if (cells.length) act(cells.map(cellAt), stroking);
    stroking = true;
  }

  function under({ clientX, clientY }) {
    const { top, left, width, height } = canvas.getBoundingClientRect();
    const shares = [(clientY - top) / height, (clientX - left) / width];
    return clamped(shapeOf(state.mask).map((length, side) => Math.floor(shares[side] * length)));
  }

  function begin(event) {
    [at, stroking] = [under(event), false];
    touch([at]);
    announce();
  }

  // A finger that lands may be about to scroll or to pinch, or may be stopping a flick. Only the browser can
  // tell a tap from those, and it then sends a click. So a finger's stroke begins with that click, or when it
  // has moved some way alone while fingers paint.
  let [pressed, waiting, lifted] = [null, false, null];
  addEventListener("pointerdown", (event) => {
    const counts = event.target === canvas && event.isPrimary && !event.button;
    [pressed, waiting, lifted] = [counts ? event : null, event.pointerType === "touch", null];
    if (!counts) return;
    canvas.setPointerCapture(event.pointerId);
    if (!waiting) begin(event);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (event.pointerId !== pressed?.pointerId) return;
    if (waiting) {
      const moved = Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY);
      if (moved <= TAP_PIXELS) return;
      if (!figure.querySelector(".finger :checked")) return release();
      waiting = false;
      begin(pressed);
    }
    const cells = between(at, under(event));
    at = cells.at(-1) ?? at;
    touch(cells);
    announce();
  });
  function release() {
    pressed = null;
  }
  canvas.addEventListener("pointerup", (event) => {
    if (waiting && event.pointerId === pressed?.pointerId) lifted = pressed;
    release();
  });
  canvas.addEventListener("click", () => {
    if (lifted) begin(lifted);
    lifted = null;
  });
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("keydown", (event) => {
    const move = MOVES[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey || !(move || [" ", "Enter"].includes(event.key)))
      return;
    event.preventDefault();
    const from = clamped(at);
    at = move ? clamped(from.map((start, side) => start + move[side])) : from;
    if (!(move && event.shiftKey)) stroking = false;
    if (!move) touch([at]);
    else if (event.shiftKey) touch(stroking ? [at] : [from, at]);
    announce();
  });
  canvas.addEventListener("focus", () => {
    at = clamped(at);
    announce();
  });
}
