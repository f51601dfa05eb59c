// The view that the page opens with, where the address asks for none.

import { content } from "../../../protocols/pages/scripts/given.js";
import { lengths, offsetsIn, ownersIn, regroupedOrders } from "./cells.js";
import { givenOrders } from "./window.js";

const MOST_READABLE = 48; // rows or columns, up to which scattered tiles can still be read
const CLEARLY_FEWER = 4;

/** How often the rectangle changes between neighbouring cells. */
function cuts(owners, [rows, columns]) {
  const at = (p, q) => owners[rows[p] * lengths[1] + columns[q]];
  let count = 0;
  for (let p = 1; p < rows.length; p++) {
    for (let q = 1; q < columns.length; q++)
      count += (at(p, q) !== at(p - 1, q)) + (at(p, q) !== at(p, q - 1));
  }
  return count;
}

/** A cell of a tile that is as likely to be wrong as any such cell, and as near to `spot` as can be. */
function openingCell(board, tree, owners, spot) {
  const offset = offsetsIn(spot);
  let [best, bestScores] = [spot, [-1]];
  for (let i = 0; i < lengths[0]; i++) {
    for (let j = 0; j < lengths[1]; j++) {
      const inTile = tree[owners[i * lengths[1] + j]]?.tile === undefined ? 0 : 1;
      // The largest of many estimates is too large by luck, so a sample only says which cells can be wrong.
      const wrong = board.exact ? board.wrong[offset(i, j)] : Math.sign(board.wrong[offset(i, j)]);
      const scores = [inTile, wrong, -Math.abs(i - spot[0]) - Math.abs(j - spot[1])];
      const differs = scores.findIndex((score, place) => score !== bestScores[place]);
      if (scores[differs] > bestScores[differs]) [best, bestScores] = [[i, j, ...spot.slice(2)], scores];
    }
  }
  return best;
}

/** Choose a cell unless Python named one, and regroup if the given order would show only a blur. */
export function chooseOpening() {
  const board = content.boards[content.opened];
  const tree = board.trees[board.first];
  const spot = content.cell ?? lengths.map((length, axis) => Math.floor((length * (axis === 1 ? 2 : 1)) / 3));
  const owners = ownersIn(tree, spot);
  content.cell ??= openingCell(board, tree, owners, spot);
  const large = Math.max(lengths[0], lengths[1]) > MOST_READABLE;
  content.regrouped =
    large && CLEARLY_FEWER * cuts(owners, regroupedOrders(tree)) < cuts(owners, givenOrders);
}
