// A matrix is an array of rows. A mask is a matrix of 0s and 1s, in which 1 marks an observed cell.

import { range, sum } from "../../../../protocols/pages/scripts/lists.js";

export { range, sum };
export const shapeOf = (matrix) => [matrix.length, matrix[0].length];
export const build = ([rows, columns], at) => range(rows).map((i) => range(columns).map((j) => at(i, j)));
export const mapCells = (matrix, change) => matrix.map((row, i) => row.map((x, j) => change(x, i, j)));
export const transpose = (matrix) => matrix[0].map((_, j) => matrix.map((row) => row[j]));
export const minus = (a, b) => mapCells(a, (x, i, j) => x - b[i][j]);
export const largest = (matrix) => Math.max(...matrix.flat().map(Math.abs));
export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export function dot(a, b) {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

/** The matrix whose cell (i, j) is the dot product of left[i] and right[j]. */
export const product = (left, right) => left.map((row) => right.map((column) => dot(row, column)));

/** The submatrix on a rectangle. */
export const cut = (matrix, { rows, columns }) => rows.map((i) => columns.map((j) => matrix[i][j]));

/** |X|, the sum of the squares, over the cells for which `keep` holds. */
export function size(matrix, keep = () => true) {
  return sum(matrix.map((row, i) => sum(row.map((x, j) => (keep(i, j) ? x * x : 0)))));
}

export const zeroed = (data, mask) => mapCells(data, (x, i, j) => (mask[i][j] ? x : 0));
export const cost = (fit, data, mask) => size(minus(data, fit), (i, j) => mask[i][j]);
