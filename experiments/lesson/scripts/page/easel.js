// The grid on which the student paints the data and the mask.

import { number } from "../../../../protocols/pages/scripts/dom.js";
import { mapCells } from "../maths/matrix.js";
import { rootOf } from "../maths/trees.js";
import { drawGrid } from "./figures.js";
import { editByDragging } from "./history.js";
import { heat, masked } from "./looks.js";
import { listen } from "./pointing.js";
import { achieved, state } from "./state.js";

/** Make a figure paintable with the tool that `tool()` names. Return the function that draws it. */
export function easel(figure, tool) {
  function paint(cells) {
    const [key, value] = { data: ["data", state.brush], hide: ["mask", 0], observe: ["mask", 1] }[tool()];
    const painted = mapCells(state[key], (x, i, j) =>
      cells.some(([p, q]) => p === i && q === j) ? value : x,
    );
    editByDragging({ [key]: painted }, achieved());
  }
  listen(figure, paint, ([i, j]) => (state.mask[i][j] ? number(state.data[i][j]) : "hidden"));
  return (top) => {
    const look = masked(state.mask, heat(state.data, top));
    drawGrid(figure, rootOf(state.mask), look, { ruled: true });
  };
}
