// Step 3: the student builds a protocol, one bit at a time.

import { byId } from "../../../../protocols/pages/scripts/dom.js";
import { drawTree, transcript } from "../../../../protocols/pages/scripts/treeview.js";
import { shapeOf, sum } from "../maths/matrix.js";
import { brackets } from "../maths/measures.js";
import { finished, grow, holds, isLeaf, leafAt, owners, rootOf, SIDES, tilesOf } from "../maths/trees.js";
import { kept, ownTree, ready } from "../page/derived.js";
import { drawGrid } from "../page/figures.js";
import { edit } from "../page/history.js";
import { letter, tiling } from "../page/looks.js";
import { listen } from "../page/pointing.js";
import { achieved, state, update } from "../page/state.js";

const MARKED = ["#5c4a10", "#ffd54d"].map((fill) => ({ fill, text: "1" })); // hidden, and observed

const known = kept(
  () => [state.mask],
  (mask) => ({ rank: brackets(mask).tiles[0], ...(ready()?.best ?? brackets(mask)) }),
);
const chosenLeaf = () => leafAt(ownTree(), state.cell);
const chosenLines = () => ownTree()[chosenLeaf()][SIDES[state.speaker]];
const corner = ({ rows, columns }) => [rows[0], columns[0]];
const bracket = ([lower, upper]) => (lower === upper ? `${lower}` : `${lower} to ${upper}`);

/** A stroke that begins outside the chosen rectangle chooses another. Inside, it marks or unmarks rows or columns. */
let marking = null;
function touch(cells, continued) {
  const inside = cells.filter((cell) => holds(ownTree()[chosenLeaf()], cell));
  const lines = inside.map((cell) => cell[state.speaker]);
  if (!continued) marking = lines.length ? !state.marked.includes(lines[0]) : null;
  if (marking !== null) {
    const marked = chosenLines().filter((line) =>
      lines.includes(line) ? marking : state.marked.includes(line),
    );
    update({ marked, cell: inside.at(-1) ?? state.cell, notice: "" });
  } else if (!continued) update({ cell: cells[0], marked: [], notice: "" });
}

function describe([i, j]) {
  const tile = tilesOf(ownTree()).findIndex((one) => holds(one, [i, j]));
  const marked = holds(ownTree()[chosenLeaf()], [i, j]) && state.marked.includes([i, j][state.speaker]);
  const kind = state.mask[i][j] ? "missed" : "hidden";
  return `${tile < 0 ? kind : `tile ${letter(tile)}`}${marked ? ", marked" : ""}`;
}

/** Take new splits, and move on to the newest leaf that is still mixed. */
function adopt(splits) {
  const tree = grow(state.mask, splits);
  const mixed = tree.findLast((node) => node.mixed);
  const progress = tilesOf(tree).length > 0 && achieved();
  edit({ splits }, { source: "tree", cell: mixed ? corner(mixed) : state.cell, ...progress });
}

function split() {
  const [lines, side] = [chosenLines(), SIDES[state.speaker]];
  if (state.marked.length && state.marked.length < lines.length) {
    adopt([...state.splits, { node: chosenLeaf(), speaker: state.speaker, ones: state.marked }]);
  } else if (lines.length === 1) {
    update({ notice: `This rectangle has only one of the ${side}, so only the other player can split it.` });
  } else {
    update({ notice: `Mark some of its ${side}, but not all. A bit that is always the same tells nothing.` });
  }
}

listen(byId("board"), touch, describe);

export const rectanglesStep = {
  actions: {
    speaker: (speaker) => update({ speaker, marked: [], notice: "" }),
    half: () => update({ marked: chosenLines().slice(Math.ceil(chosenLines().length / 2)), notice: "" }),
    split,
    finish: () => adopt(finished(state.mask, state.splits)),
    uproot: () => edit({ splits: [] }),
  },
  show() {
    const [tree, { mask }, leaf] = [ownTree(), state, chosenLeaf()];
    const [tiles, leaves] = [tilesOf(tree), tree.filter(isLeaf)];
    const [owner, plain] = [owners(shapeOf(mask), leaves), tiling(mask, tiles)];
    const chosen = (i, j) => leaves[owner[i][j]] === tree[leaf];
    const look = (i, j) => {
      const marked = chosen(i, j) && state.marked.includes([i, j][state.speaker]);
      if (marked) return MARKED[mask[i][j]];
      return { ...plain(i, j), faint: !chosen(i, j) && tree[leaf].mixed };
    };

    drawGrid(byId("board"), rootOf(mask), look, { ruled: true, parts: (i, j) => owner[i][j], chosen });
    drawTree(byId("tree"), tree, leaf, (node) => update({ cell: corner(node), marked: [], notice: "" }));
    const missed = sum(mask.flat()) - sum(tiles.map((tile) => tile.rows.length * tile.columns.length));
    return {
      side: SIDES[state.speaker],
      talk: transcript(tree, leaf),
      bits: Math.max(...leaves.map((node) => node.bits)),
      tiles: tiles.length,
      missedCells: missed,
      exact: missed === 0,
      grown: state.splits.length > 0,
      bestBits: bracket(known().bits),
      bestTiles: bracket(known().tiles),
      maskRank: known().rank,
    };
  },
};
