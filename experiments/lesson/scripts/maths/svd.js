// The SVD by one-sided Jacobi rotations, which is short, and accurate for small singular values too.

import { dot, product, range, transpose } from "./matrix.js";

const ORTHOGONAL = 1e-15;
const NEGLIGIBLE = 1e-9; // of the largest singular value
const TIED = 1e-7; // likewise; across a wider gap, rounding cannot change a truncation's cost visibly
const MOST_SWEEPS = 60;

function rotate(a, b, cosine, sine) {
  for (let index = 0; index < a.length; index++) {
    const first = a[index];
    a[index] = cosine * first - sine * b[index];
    b[index] = sine * first + cosine * b[index];
  }
}

/** Rotate each pair of columns to a right angle. Say whether any pair needed it. */
function sweep(columns, basis, noise) {
  let turned = false;
  for (let p = 0; p < columns.length; p++) {
    for (let q = 0; q < p; q++) {
      const [a, b] = [columns[p], columns[q]];
      const [aa, bb, ab] = [dot(a, a), dot(b, b), dot(a, b)];
      if (Math.min(aa, bb) <= noise || Math.abs(ab) <= ORTHOGONAL * Math.sqrt(aa) * Math.sqrt(bb)) continue;
      const slope = (bb - aa) / (2 * ab);
      const tangent = (slope < 0 ? -1 : 1) / (Math.abs(slope) + Math.sqrt(1 + slope * slope));
      const cosine = 1 / Math.sqrt(1 + tangent * tangent);
      rotate(a, b, cosine, cosine * tangent);
      rotate(basis[p], basis[q], cosine, cosine * tangent);
      turned = true;
    }
  }
  return turned;
}

/** The terms of the SVD, largest first. Each is the outer product of `left` and `right`. */
export function svd(matrix) {
  if (matrix.length < matrix[0].length) {
    return svd(transpose(matrix)).map(({ value, left, right }) => ({ value, left: right, right: left }));
  }
  const columns = transpose(matrix).map((column) => Float64Array.from(column));
  const basis = columns.map((_, p) => new Float64Array(columns.length).fill(1, p, p + 1));
  const noise = ORTHOGONAL ** 2 * Math.max(...columns.map((column) => dot(column, column)));
  for (let done = 0; done < MOST_SWEEPS && sweep(columns, basis, noise); done++);
  return columns
    .map((left, p) => ({ value: Math.sqrt(dot(left, left)), left, right: basis[p] }))
    .sort((a, b) => b.value - a.value);
}

/** The sum of the first `rank` terms: the closest matrix of at most that rank. */
export function truncate(terms, rank) {
  const kept = terms.slice(0, rank);
  const factor = (side) => range(terms[0][side].length).map((at) => kept.map((term) => term[side][at]));
  return product(factor("left"), factor("right"));
}

export function rankOf(matrix) {
  const terms = svd(matrix);
  return terms.filter((term) => term.value > NEGLIGIBLE * terms[0].value).length;
}

/** Whether the last term kept ties with the first one dropped, so that the truncation is not unique. */
export function tied(terms, rank) {
  if (rank < 1 || rank >= terms.length) return false;
  const [top, kept, dropped] = [0, rank - 1, rank].map((place) => terms[place].value);
  return dropped > NEGLIGIBLE * top && kept - dropped <= TIED * top;
}
