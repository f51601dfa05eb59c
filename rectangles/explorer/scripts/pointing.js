// Choosing a cell on a grid by mouse, finger or keyboard, and dragging a grid that is zoomed in.

import { goTo, state, update, zoomBy } from "./state.js";
import { clamp } from "./window.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const LONG_MOVE = 10;
const LEAST_DRAG = 6; // pixels, below which a press is a click

const oneColumn = matchMedia("(width < 64rem)");

/** The cell of these rows and columns that a pointer is over. */
export function cellUnder({ clientX, clientY }, canvas, { rows, columns }) {
  const { top, left, width, height } = canvas.getBoundingClientRect();
  const at = (places, share) => places[clamp(Math.floor(share * places.length), 0, places.length - 1)];
  return [at(rows, (clientY - top) / height), at(columns, (clientX - left) / width), ...state.cell.slice(2)];
}

/**
 * `board` gives the `view` that the grid belongs to, its `orders`, its `lines`, a way to `step` coins, and the
 * `card` that tells of the cell.
 */
export function listen(canvas, board) {
  let [press, released] = [null, null];
  const under = (event) => cellUnder(event, canvas, board.lines());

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
  // A click rounds its place to whole pixels, and a cell may be little more than one, so the place is taken
  // from the release. But only the click counts: a touch that stops a flick is released too, and gives none.
  canvas.addEventListener("pointerup", (event) => {
    released = press && !press.dragged ? under(event) : null;
    press = null;
  });
  canvas.addEventListener("click", () => {
    if (!released) return;
    goTo(released);
    if (oneColumn.matches) board.card.scrollIntoView({ block: "nearest" });
  });
  canvas.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || !(event.key in MOVES || event.key in keys)) return;
    event.preventDefault();
    if (event.key in MOVES) move(MOVES[event.key], event.shiftKey ? LONG_MOVE : 1);
    else keys[event.key]();
  });
}
