// After `verify`: a tile's block of the data, its rank-k fit, and its share of the error inside all the tiles.
// Python gives the data on the page's cells, and the tiles' fits one after another, in units of `top`.

import { number } from "../../../protocols/pages/scripts/dom.js";
import { colours, content, shade } from "../../../protocols/pages/scripts/given.js";
import { drawCells, prepared } from "../../../protocols/pages/scripts/grid.js";
import { range, sum } from "../../../protocols/pages/scripts/lists.js";
import { holds, offsetOf, offsetsIn, placeIn, sidesOf } from "./cells.js";
import { percent } from "./errors.js";
import { cellSize, shapeFigure } from "./window.js";

const PIXELS = 320;
const ROUNDING = 1e-20; // the share of the data's mass below which an error is only rounding

const SHADES = colours.signed.map((fill) => prepared({ fill }));

/** A function from a row and a column of a tile to its fit, in the slice of this cell. */
function fitOf(tile, cell) {
  const sides = sidesOf(tile);
  const shape = sides.map((side) => side.length);
  const corner = [
    0,
    0,
    ...range(cell.length)
      .slice(2)
      .map((axis) => placeIn(sides[axis], cell[axis])),
  ];
  const start = content.fits.starts[tile.tile] + offsetOf(corner, shape);
  const step = shape.slice(2).reduce((product, length) => product * length, 1);
  return (p, q) => content.fits.blocks[start + (p * shape[1] + q) * step];
}

export const hasFit = (node, cell) => node?.output === 1 && holds(node, cell, 2);

export function drawFit(card, tile, cell) {
  const [offset, fit] = [offsetsIn(cell), fitOf(tile, cell)];
  const data = (p, q) => content.fits.data[offset(tile.rows[p], tile.columns[q])];
  const counts = [tile.rows.length, tile.columns.length];
  const lines = { rows: range(counts[0]), columns: range(counts[1]) };
  const matrices = { block: data, fitting: fit, residual: (p, q) => data(p, q) - fit(p, q) };
  for (const [name, value] of Object.entries(matrices)) {
    const figure = card.querySelector(`.${name}`);
    const look = (p, q) => shade(SHADES, (1 + value(p, q)) / 2);
    drawCells(figure, lines, look, { cell: cellSize(counts, PIXELS) });
    shapeFigure(figure);
  }
}

export function fitWords(tile, cell) {
  const { top, errors, data, mass } = content.fits;
  const [inside, error] = [sum(errors), errors[tile.tile]];
  const words = {
    top: number(top, 0),
    lowest: number(-top, 0),
    tileError: number(error > ROUNDING * mass ? error : 0, 0),
    share: inside > ROUNDING * mass ? percent(error / inside) : "none",
  };
  if (!holds(tile, cell)) return words;
  const fit = fitOf(tile, cell)(placeIn(tile.rows, cell[0]), placeIn(tile.columns, cell[1]));
  const values = `This cell: ${number(top * data[offsetOf(cell)], top)}, fitted as ${number(top * fit, top)}.`;
  return { ...words, values };
}
