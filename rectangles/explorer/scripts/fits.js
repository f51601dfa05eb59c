// After `verify`: a tile's block of Z, its rank-k fit, and their difference.
// Python gives Z on the page's cells in units of `unit`, and the tiles' differences one after another in units
// of `top`.

import { all, number } from "../../../protocols/pages/scripts/dom.js";
import { colours, content, shade } from "../../../protocols/pages/scripts/given.js";
import { drawCells, prepared } from "../../../protocols/pages/scripts/grid.js";
import { range } from "../../../protocols/pages/scripts/lists.js";
import { cellName, holds, names, offsetOf, offsetsIn, placeIn, sidesOf } from "./cells.js";
import { cellSize, placeCursor, shapeFigure } from "./window.js";

const [PIXELS, LARGE_PIXELS] = [320, 1024];
const SURE_DIGITS = 6; // which a float of 32 bits always keeps
const TYPED_DIGITS = 13; // a number with more was computed, and is shown rounded

const SHADES = colours.signed.map((fill) => prepared({ fill }));
const [IN_FULL, ROUNDED, SCIENTIFIC] = [
  { maximumSignificantDigits: 16 },
  { maximumSignificantDigits: SURE_DIGITS },
  { maximumSignificantDigits: SURE_DIGITS, notation: "scientific" },
].map((options) => new Intl.NumberFormat("en", options));

const withMinus = (text) => text.replaceAll("-", "−");

/** A value to the digits that are sure, given the `scale` of what it was worked out from. No zero pads it. */
function rounded(value, scale = value) {
  const size = Math.max(Math.abs(value), Math.abs(scale));
  const step = 10 ** (Math.floor(Math.log10(size)) + 1 - SURE_DIGITS);
  const sure = step * Math.round(value / step);
  if (!sure) return "0";
  return withMinus((Math.abs(sure) < 1e-4 || size >= 10 ** SURE_DIGITS ? SCIENTIFIC : ROUNDED).format(sure));
}

/** A value of Z. It is written in full if the page has its very value, and a person could have typed it. */
function datum(value) {
  const size = Math.abs(value);
  const short = Number.isSafeInteger(value) || Number(value.toPrecision(TYPED_DIGITS)) === value;
  const inFull = content.fits.exact && short && size >= 1e-6 && size < 1e16;
  return inFull ? withMinus(IN_FULL.format(value)) : rounded(value);
}

/** The three matrices of a tile in the slice of this cell, each a function of a row and a column. */
function matricesOf(tile, cell) {
  const { data, unit, differences, starts, top } = content.fits;
  const [sides, offset] = [sidesOf(tile), offsetsIn(cell)];
  const shape = sides.map((side) => side.length);
  const corner = range(cell.length).map((axis) => (axis < 2 ? 0 : placeIn(sides[axis], cell[axis])));
  const start = starts[tile.tile] + offsetOf(corner, shape);
  const step = shape.slice(2).reduce((product, length) => product * length, 1);
  const block = (i, j) => unit * data[offset(i, j)];
  function residual(i, j) {
    const [row, column] = [placeIn(tile.rows, i), placeIn(tile.columns, j)];
    return top * differences[start + (row * shape[1] + column) * step];
  }
  return { block, residual, fitting: (i, j) => block(i, j) - residual(i, j) };
}

export const hasFit = (node, cell) => node?.output === 1 && holds(node, cell, 2);

export function drawFit(card, tile, cell) {
  const { top, tops } = content.fits;
  const size = cellSize(
    [tile.rows.length, tile.columns.length],
    card.closest("dialog") ? LARGE_PIXELS : PIXELS,
  );
  for (const [name, value] of Object.entries(matricesOf(tile, cell))) {
    const [figure, scale] = [card.querySelector(`.${name}`), name === "residual" ? tops[tile.tile] : top];
    const look = (i, j) => shade(SHADES, (1 + value(i, j) / scale) / 2);
    drawCells(figure, tile, look, { labels: names, cell: size });
    shapeFigure(figure);
  }
}

export function placeFitCursors(card, tile, cell) {
  for (const figure of all("figure", card)) placeCursor(figure, tile, cell);
}

function valuesAt(tile, cell) {
  const { block, residual } = matricesOf(tile, cell);
  const [z, difference] = [block(...cell), residual(...cell)];
  const fit = difference ? rounded(z - difference, z) : datum(z);
  return `Z is ${datum(z)}, the fit ${fit}, the difference ${rounded(difference)}.`;
}

export function fitWords(tile, cell) {
  const { top, tops, errors, shares } = content.fits;
  const values = holds(tile, cell) ? valuesAt(tile, cell) : "";
  return {
    top: number(top, 0),
    differenceTop: number(tops[tile.tile], 0),
    tileError: errors[tile.tile],
    share: shares[tile.tile] || "none",
    values: values && `This cell: ${values}`,
    largeValues: values && `Cell ${cellName(cell)}: ${values}`,
  };
}
