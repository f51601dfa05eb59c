// Choosing a cell on a grid by mouse, finger or keyboard, and dragging a grid that is zoomed in.

import { goTo, state, update, zoomBy } from "./state.js";
import { clamp } from "./window.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const LONG_MOVE = 10;
const LEAST_DRAG = 6; // pixels, below which a press is a click

/** `board` gives the `view` that the grid belongs to, its `orders`, its `lines`, and a way to `step` coins. */
export function listen(canvas, board) {
  let press = null;

  function under({ clientX, clientY }) {
    const { top, left, width, height } = canvas.getBoundingClientRect();
    const at = (lines, share) => lines[clamp(Math.floor(share * lines.length), 0, lines.length - 1)];
    const { rows, columns } = board.lines();
    return [
      at(rows, (clientY - top) / height),
      at(columns, (clientX - left) / width),
      ...state.cell.slice(2),
    ];
  }

  function drag({ clientX, clientY }) {
    const moved = [clientY - press.y, clientX - press.x];
    press.dragged ||= Math.hypot(...moved) >= LEAST_DRAG;
    if (!press.dragged) return;
    const [{ width, height }, { rows, columns }] = [canvas.getBoundingClientRect(), board.lines()];
    const steps = [height / rows.length, width / columns.length];
    board.view().corner = press.corner.map((start, axis) => start - Math.round(moved[axis] / steps[axis]));
    update({ hover: null });
  }

  function move(steps, length) {
    const moved = board.orders().map((order, axis) => {
      const place = order.indexOf(state.cell[axis]) + steps[axis] * length;
      return order[clamp(place, 0, order.length - 1)];
    });
    goTo([...moved, ...state.cell.slice(2)]);
  }

  const keys = {
    "+": () => zoomBy(2),
    "=": () => zoomBy(2),
    "-": () => zoomBy(1 / 2),
    PageUp: () => board.step(-1),
    PageDown: () => board.step(1),
    Escape: () => goTo(state.cell),
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    press = { x: event.clientX, y: event.clientY, corner: board.view().corner, dragged: false };
  });
  canvas.addEventListener("pointermove", (event) => {
    if (press && state.zoom > 1 && canvas.hasPointerCapture(event.pointerId)) drag(event);
    else if (event.pointerType === "mouse" && `${under(event)}` !== `${state.hover}`)
      update({ hover: under(event) });
  });
  canvas.addEventListener("pointerleave", () => state.hover && update({ hover: null }));
  // A click would round its place to whole pixels, and a cell may be little more than one. If a finger
  // scrolls the page, the press is cancelled and never comes up.
  canvas.addEventListener("pointerup", (event) => {
    if (press && !press.dragged) goTo(under(event));
    press = null;
  });
  canvas.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || !(event.key in MOVES || event.key in keys)) return;
    event.preventDefault();
    if (event.key in MOVES) move(MOVES[event.key], event.shiftKey ? LONG_MOVE : 1);
    else keys[event.key]();
  });
}
