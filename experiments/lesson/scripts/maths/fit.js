// A good fit of rank k to the observed cells, by alternating least squares. Its cost is at least OPT.

import { build, cost, dot, product, range, size, transpose } from "./matrix.js";
import { generator } from "./random.js";

const MOST_SWEEPS = 150;
const PROGRESS = 1e-9; // of the mass; a sweep that gains less is the last
const RIDGE = 1e-12; // of a system's trace, which keeps a singular system solvable

/** Solve positive semidefinite equations, each a row of coefficients followed by its right side. */
function solve(equations) {
  const k = equations.length;
  const ridge = RIDGE * equations.reduce((trace, row, p) => trace + row[p], 0) || 1;
  equations.forEach((pivot, p) => {
    pivot[p] += ridge;
    for (const row of equations) {
      const times = row === pivot ? 0 : row[p] / pivot[p];
      for (let q = p; q <= k; q++) row[q] -= times * pivot[q];
    }
  });
  return equations.map((row, p) => row[k] / row[p]);
}

/** The best factor for the rows, given the factor of the columns, and the squared error that remains. */
function refit(z, mask, other) {
  const k = other[0].length;
  let error = 0;
  const factor = z.map((row, i) => {
    const equations = other[0].map(() => new Array(k + 1).fill(0));
    for (let j = 0; j < row.length; j++) {
      for (let p = 0; mask[i][j] && p < k; p++) {
        for (let q = 0; q < k; q++) equations[p][q] += other[j][p] * other[j][q];
        equations[p][k] += other[j][p] * row[j];
      }
    }
    const weights = solve(equations);
    for (let j = 0; j < row.length; j++) error += mask[i][j] * (row[j] - dot(weights, other[j])) ** 2;
    return weights;
  });
  return { factor, error };
}

function descend(z, mask, start) {
  const [turned, turnedMask, least] = [transpose(z), transpose(mask), PROGRESS * size(z)];
  let [left, right, before] = [null, start, Infinity];
  for (let done = 0; done < MOST_SWEEPS; done++) {
    left = refit(z, mask, right).factor;
    const { factor, error } = refit(turned, turnedMask, left);
    right = factor;
    if (!(before - error > least)) break;
    before = error;
  }
  return product(left, right);
}

/** The best of three searches and of the `known` matrices of rank k. `terms` is the SVD of `z`. */
export function bestFit(z, mask, k, terms, known) {
  const shape = [z[0].length, k];
  const random = generator(0);
  const starts = [
    build(shape, (j, p) => terms[p]?.right[j] ?? 0),
    ...range(2).map((signed) => build(shape, () => 1 - (1 + signed) * random())),
  ];
  return [...starts.map((start) => descend(z, mask, start)), ...known]
    .map((matrix) => ({ matrix, cost: cost(matrix, z, mask) }))
    .reduce((best, fit) => (fit.cost < best.cost ? fit : best), {
      matrix: build([z.length, shape[0]], () => 0),
      cost: size(z),
    });
}
