// The cells of the page, and what one coin's tree does to them. Nothing here touches the document.
// A cell is one place for each axis, counted among the indices that the page shows.

import { content } from "../../../protocols/pages/scripts/given.js";
import { range } from "../../../protocols/pages/scripts/lists.js";
import { AXES, isLeaf } from "../../../protocols/pages/scripts/nodes.js";

export const lengths = content.sides.map((side) => side.length);
const SLICES = lengths.slice(2).reduce((product, length) => product * length, 1);
export const names = content.sides.map((side, axis) => content.labels[axis] ?? side.map(String));
export const cellName = (cell) => `(${cell.map((place, axis) => names[axis][place]).join(", ")})`;
export const sidesOf = (node) => lengths.map((_, axis) => node[AXES[axis]]);

/** Where a cell stands in an array of this shape, whose last axis moves fastest. */
export const offsetOf = (cell, shape = lengths) =>
  cell.reduce((at, place, axis) => at * shape[axis] + place, 0);

/** A function from a row and a column to their offset, in the slice of this cell. */
export function offsetsIn(cell) {
  const start = offsetOf([0, 0, ...cell.slice(2)]);
  return (i, j) => start + (i * lengths[1] + j) * SLICES;
}

/** The right outputs of a cell, or null outside the promise. */
export const rightsAt = (offset) => content.rights[content.answers[offset]];
export const isRight = (offset, output) => rightsAt(offset)?.includes(output) ?? true;

/** The place of a value in an increasing list, or -1. */
export function placeIn(list, value) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return list[low] === value ? low : -1;
}

export const holds = (node, cell, firstAxis = 0) =>
  cell.every((place, axis) => axis < firstAxis || placeIn(node[AXES[axis]], place) >= 0);

/** The numbers of the leaves that a cell reaches. Only guesses and covers give more or fewer than one. */
export function leavesAt(tree, cell) {
  const [leaves, waiting] = [[], [0]];
  while (waiting.length) {
    const number = waiting.pop();
    if (isLeaf(tree[number])) leaves.push(number);
    for (const child of tree[number].children) if (holds(tree[child], cell)) waiting.push(child);
  }
  return leaves.reverse();
}

/** The leaf that gives a cell its output: the first that says 1, or else the first. */
export function leafAt(tree, cell) {
  const leaves = leavesAt(tree, cell);
  return leaves.find((number) => tree[number].output === 1) ?? leaves[0];
}

/** A cell that no rectangle holds gets the output 0. */
export const outputOf = (leaf) => leaf?.output ?? 0;
export const errs = (tree, cell) => !isRight(offsetOf(cell), outputOf(tree[leafAt(tree, cell)]));

/** The numbers of the leaves that meet the slice of this cell. Those that say 1 come first. */
function leavesInSlice(tree, cell) {
  const leaves = range(tree.length).filter((number) => isLeaf(tree[number]) && holds(tree[number], cell, 2));
  return leaves.sort((a, b) => (tree[b].output === 1) - (tree[a].output === 1));
}

/**
 * `leafAt` for every row and column in the slice of this cell, with -1 where there is no leaf.
 * Where tiles overlap, the node `onTop` wins if it is one of them.
 */
export function ownersIn(tree, cell, onTop) {
  const width = lengths[1];
  const owners = new Int32Array(lengths[0] * width).fill(-1);
  const leaves = leavesInSlice(tree, cell).reverse();
  if (tree[onTop]?.output === 1 && leaves.includes(onTop)) leaves.push(onTop);
  for (const number of leaves) {
    const { rows, columns } = tree[number];
    for (const i of rows) {
      for (let q = 0; q < columns.length; q++) owners[i * width + columns[q]] = number;
    }
  }
  return owners;
}

export const RIGHT = 0;
export const WRONG = 1;
export const FREE = 2; // outside the promise

/** What became of every row and column in the slice of this cell, given their `owners`. */
export function kindsIn(tree, owners, cell) {
  const outputs = Int32Array.from([undefined, ...tree], outputOf); // at a leaf's number plus one
  const [kinds, { answers, rights }] = [new Uint8Array(owners.length), content];
  const start = offsetOf([0, 0, ...cell.slice(2)]);
  for (let at = 0; at < kinds.length; at++) {
    const right = rights[answers[start + at * SLICES]];
    const output = outputs[owners[at] + 1];
    if (right === null) kinds[at] = FREE;
    else kinds[at] = right[0] === output || (right.length > 1 && right.includes(output)) ? RIGHT : WRONG;
  }
  return kinds;
}

/** Of two answers to a last question, the rarer is sorted first. That keeps a diagonal on the diagonal. */
function isLargerOfTwo(tree, node, axis) {
  const parent = tree[node.parent];
  return isLeaf(node) && parent.children.length === 2 && 2 * node[axis].length > parent[axis].length;
}

/**
 * Orders of the rows and of the columns that bring each rectangle together, as far as one order can.
 * They are sorted by the nodes that they reach, so those that send the same messages become neighbours.
 */
export function regroupedOrders(tree) {
  return ["rows", "columns"].map((axis, side) => {
    const reached = range(lengths[side]).map(() => []);
    for (const [number, node] of tree.entries()) {
      if (!number || node[axis] === tree[node.parent][axis] || isLargerOfTwo(tree, node, axis)) continue;
      for (const line of node[axis]) reached[line].push(number);
    }
    return range(lengths[side]).sort((a, b) => {
      const differs = reached[a].findIndex((number, at) => number !== reached[b][at]);
      if (differs < 0) return reached[b].length - reached[a].length;
      return reached[a][differs] - (reached[b][differs] ?? tree.length);
    });
  });
}

/** A function of a key that works its answer out again only when the key changes. */
export function keptByKey() {
  let [lastKey, answer] = [];
  return (key, compute) => {
    const text = JSON.stringify(key);
    if (text !== lastKey) [lastKey, answer] = [text, compute()];
    return answer;
  };
}
