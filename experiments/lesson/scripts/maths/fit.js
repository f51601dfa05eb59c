// A close fit of rank 1 or 2 to the observed cells, by alternating least squares. Its cost is at least OPT.
// A factor always has two columns. At rank 1 the second is zero, and stays so.

import { build, cost, dot, mapCells, product, range, size, transpose, zeroed } from "./matrix.js";
import { generator } from "./random.js";

const MOST_SWEEPS = 150;
const PROGRESS = 1e-9; // of the mass; a sweep that gains less is the last
const RIDGE = 1e-12; // of a system's trace, which keeps a singular system solvable

const typed = (matrix) => matrix.map((row) => Float64Array.from(row));

/** The best factor for the rows, given that of the columns, and how much of the mass the two explain. */
function refit(z, mask, other) {
  const [first, second] = typed(transpose(other));
  let explained = 0;
  const factor = z.map((row, i) => {
    let [xx, xy, yy, xz, yz] = [0, 0, 0, 0, 0];
    for (let j = 0; j < row.length; j++) {
      const x = mask[i][j] * first[j];
      const y = mask[i][j] * second[j];
      xx += x * x;
      xy += x * y;
      yy += y * y;
      xz += x * row[j];
      yz += y * row[j];
    }
    const ridge = RIDGE * (xx + yy) || 1;
    const slope = xy / (xx + ridge);
    const b = (yz - slope * xz) / (yy + ridge - slope * xy);
    const a = (xz - xy * b) / (xx + ridge);
    explained += a * xz + b * yz;
    return [a, b];
  });
  return { factor, explained };
}

function descend(z, mask, start) {
  const [byRows, byColumns] = [[z, mask], [z, mask].map(transpose)].map((pair) => pair.map(typed));
  const least = PROGRESS * size(z);
  let [left, right, before] = [null, start, 0];
  for (let done = 0; done < MOST_SWEEPS; done++) {
    left = refit(...byRows, right).factor;
    const { factor, explained } = refit(...byColumns, left);
    right = factor;
    if (!(explained - before > least)) break;
    before = explained;
  }
  return product(left, right);
}

/** The multiple of a matrix that is closest to `z` in the observed cells. */
export function rescaled(matrix, z, mask) {
  const observed = zeroed(matrix, mask).flat();
  const factor = dot(observed, z.flat()) / (dot(observed, observed) || 1);
  return mapCells(matrix, (x) => factor * x);
}

/** The best of three searches and of the `known` matrices of rank k. `terms` is the SVD of `z`. */
export function bestFit(z, mask, k, terms, known) {
  const random = generator(0);
  const draws = [
    (j, p) => terms[p]?.right[j] ?? 0,
    ...range(2).map((signed) => () => 1 - (1 + signed) * random()),
  ];
  const starts = draws.map((draw) => build([z[0].length, 2], (j, p) => (p < k ? draw(j, p) : 0)));
  const zero = build([z.length, z[0].length], () => 0);
  return [zero, ...starts.map((start) => descend(z, mask, start)), ...known]
    .map((matrix) => ({ matrix, cost: cost(matrix, z, mask) }))
    .reduce((best, fit) => (fit.cost < best.cost ? fit : best));
}
