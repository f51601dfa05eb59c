// The quantities of the proof. Each is measured on the matrices themselves, and none is inferred from another.

import { build, cost, cut, minus, shapeOf, size, sum } from "./matrix.js";
import { svd, tied, truncate } from "./svd.js";
import { owners } from "./trees.js";

const ROUNDING = 1e-9; // of the mass
export const SEARCHED = 500; // coins, in the search for a good one

export const atMost = (left, right, mass) => left <= right + ROUNDING * mass;

/** L, the SVD of Z cut to a rank, with its cost and its distance |Z - L|. */
export function heuristic({ z, mask, terms }, rank) {
  const matrix = truncate(terms, rank);
  return { matrix, cost: cost(matrix, z, mask), distance: size(minus(z, matrix)), tied: tied(terms, rank) };
}

/** cost(L) at each rank from 0 up, measured against `data` on the cells that `mask` keeps. */
export function costsByRank(terms, data, mask) {
  const rest = data.map((row) => [...row]);
  const measure = () => size(rest, (i, j) => mask[i][j]);
  const costs = [measure()];
  for (const { left, right } of terms) {
    rest.forEach((row, i) => {
      for (let j = 0; j < row.length; j++) row[j] -= left[i] * right[j];
    });
    costs.push(measure());
  }
  return costs;
}

/** A tile with its part of Z, the rank-k SVD of that part, and the error between them. */
export function fitTile(z, k, tile) {
  const part = cut(z, tile);
  const fit = truncate(svd(part), k);
  return { ...tile, part, fit, error: size(minus(part, fit)) };
}

/** The matrix that holds each tile's fit, and zero elsewhere. */
export function assemble(shape, fitted) {
  const matrix = build(shape, () => 0);
  for (const { rows, columns, fit } of fitted) {
    for (const [p, i] of rows.entries()) for (const [q, j] of columns.entries()) matrix[i][j] = fit[p][q];
  }
  return matrix;
}

/** What tiles lose, and what a good coin may lose. `best` is H, and `errors` holds the two chances. */
export function losses({ z, mask, mass }, tiles, best, errors) {
  const owner = owners(shapeOf(z), tiles);
  const missed = size(z, (i, j) => owner[i][j] < 0);
  const leaked = size(best, (i, j) => owner[i][j] >= 0 && !mask[i][j]);
  const eps = errors ? errors.eps : mass && missed / mass;
  const allowed = eps * mass + (errors?.leak ? errors.leak * size(best, (i, j) => !mask[i][j]) : 0);
  return { missed, leaked, eps, allowed, good: atMost(missed + leaked, allowed, mass) };
}

/** The first good coin of the flips `flipAt(0)`, `flipAt(1)` and so on, if one is found. */
export function firstGoodFlip(problem, protocol, best, flipAt) {
  for (let tried = 0; tried < (protocol.single ? 1 : SEARCHED); tried++) {
    if (losses(problem, protocol.tiles(flipAt(tried)), best, protocol).good) return flipAt(tried);
  }
  return undefined;
}

/** The whole chain on some tiles. Without `errors` there is no coin, and eps is the share that they miss. */
export function chain(problem, k, tiles, best, errors) {
  const fitted = tiles.map((tile) => fitTile(problem.z, k, tile));
  const lost = losses(problem, tiles, best.matrix, errors);
  const rank = k * tiles.length;
  const answer = heuristic(problem, rank);
  const inside = sum(fitted.map((tile) => tile.error));
  const comparison = size(minus(problem.z, assemble(shapeOf(problem.z), fitted)));
  const sides = [
    answer.cost,
    answer.distance,
    comparison,
    inside + lost.missed,
    best.cost + lost.leaked + lost.missed,
    best.cost + lost.allowed,
  ];
  return { ...lost, fitted, rank, answer, inside, sides, bound: sides.at(-1) };
}

/** The share of the mass that the heuristic can lose at most, if `cover` rows and columns hold all of it. */
export const shareLeft = (rank, cover) => (rank >= cover ? 0 : 1 - rank / cover);
