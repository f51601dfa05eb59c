// How a cell looks: {fill, text, mark, level}. No fact rests on hue alone.

import { colours, letter, shade, tileColour } from "../../../../protocols/pages/scripts/given.js";
import { largest, shapeOf } from "../maths/matrix.js";
import { owners } from "../maths/trees.js";

export { letter, tileColour };

const HIDDEN = { fill: colours.hidden, mark: "cross" };
const MISSED = { fill: colours.paper, mark: "hatch" };

/** Cover the hidden cells of another look. */
export const masked = (mask, look) => (i, j) => (mask[i][j] ? look(i, j) : HIDDEN);

/** Numbers, from blue through white to red at `top`. Small cells keep only the whole part, or the sign. */
export function heat(matrix, top = largest(matrix)) {
  const side = Math.max(...shapeOf(matrix));
  return (i, j) => {
    const [value, sign] = [Math.abs(matrix[i][j]), matrix[i][j] < 0 ? -1 : 1];
    const rounded = +value.toFixed(side <= 10 && value < 10 ? 1 : 0);
    const visible = side <= 16 ? rounded > 0 : value > 0.02 * top;
    const text = visible ? `${sign < 0 ? "−" : ""}${side <= 16 ? rounded : ""}` : "";
    return { fill: shade(colours.signed, (1 + sign * (value / (top || 1)) ** 0.7) / 2), text };
  };
}

/** A picture, from black at 0 to white at `top`. */
export const grey = (matrix, top) => (i, j) => ({ fill: shade(colours.grey, matrix[i][j] / top) });

export const hasRoomForNumbers = (matrix) => Math.max(...shapeOf(matrix)) <= 16;

/** Chances, from white at 0 to brown at `top`. They are written in per cent, or else drawn as bars. */
export function chances(matrix, top) {
  const written = hasRoomForNumbers(matrix);
  return (i, j) => {
    const share = Math.min(1, matrix[i][j] / top);
    const value = written ? { text: `${Math.round(100 * matrix[i][j])}` } : { level: share };
    return { fill: shade(colours.rising, share), ...value };
  };
}

/** Tiles with their letters, missed cells and hidden cells. A hidden cell in a tile keeps its cross. */
export function tiling(mask, tiles) {
  const owner = owners(shapeOf(mask), tiles);
  return (i, j) => {
    const tile = owner[i][j];
    if (tile < 0) return mask[i][j] ? MISSED : HIDDEN;
    return { fill: tileColour(tile), ...(mask[i][j] ? { text: letter(tile) } : { mark: "cross" }) };
  };
}
