// Growing protocol trees, in the form that nodes.js describes.

import { isLeaf, pathTo, tilesOf } from "../../../../protocols/pages/scripts/nodes.js";
import { build, cut, range, shapeOf, transpose } from "./matrix.js";

export { isLeaf, pathTo, tilesOf };
export const SIDES = ["rows", "columns"]; // what Alice, and what Bob, knows
export const holds = (node, [i, j]) => node.rows.includes(i) && node.columns.includes(j);
export const leafAt = (tree, cell) => tree.findIndex((node) => isLeaf(node) && holds(node, cell));

export function rootOf(mask) {
  const [rows, columns] = shapeOf(mask).map(range);
  return { rows, columns, bits: 0 };
}

/** Let `speaker` talk at a leaf. `message` maps a row or column to a number that takes `bits` to say. */
export function speak(tree, parent, { speaker, message, bits = 1, says = "" }) {
  const [node, side] = [Object.assign(tree[parent], { speaker, says }), SIDES[speaker]];
  const messages = [...new Set(node[side].map(message))].sort((a, b) => a - b);
  return messages.map((said) => {
    const lines = node[side].filter((line) => message(line) === said);
    const { rows, columns } = node;
    return tree.push({ rows, columns, [side]: lines, parent, said: `${said}`, bits: node.bits + bits }) - 1;
  });
}

/** The tree of a list of one-bit messages. A leaf outputs 1 if all its cells are observed. */
export function grow(mask, splits) {
  const tree = [rootOf(mask)];
  for (const { node, speaker, ones } of splits) {
    speak(tree, node, { speaker, message: (line) => +ones.includes(line) });
  }
  for (const leaf of tree.filter(isLeaf)) {
    const cells = cut(mask, leaf).flat();
    Object.assign(leaf, { output: +cells.every(Boolean), mixed: cells.includes(0) && cells.includes(1) });
  }
  return tree;
}

/** For each row of a matrix, the number of its pattern. Equal rows get equal numbers. */
export function patterns(matrix) {
  const keys = matrix.map((row) => row.join(""));
  const distinct = [...new Set(keys)];
  return keys.map((key) => distinct.indexOf(key));
}

/** The splits, followed by those that leave no leaf mixed: Alice halves her patterns, and then Bob answers. */
export function finished(mask, splits) {
  const all = [...splits];
  const tree = grow(mask, splits);
  for (let node = 0; node < tree.length; node++) {
    const part = cut(mask, tree[node]);
    const kinds = [patterns(part), patterns(transpose(part))];
    const speaker = kinds.findIndex((kind) => kind.includes(1));
    if (!isLeaf(tree[node]) || speaker < 0) continue;
    const half = Math.max(...kinds[speaker]) / 2;
    const ones = tree[node][SIDES[speaker]].filter((_, place) => kinds[speaker][place] > half);
    all.push({ node, speaker, ones });
    speak(tree, node, { speaker, message: (line) => +ones.includes(line) });
  }
  return all;
}

/** For each cell, the number of the rectangle that holds it, or -1. */
export function owners(shape, rectangles) {
  const owner = build(shape, () => -1);
  rectangles.forEach(({ rows, columns }, number) => {
    for (const i of rows) for (const j of columns) owner[i][j] = number;
  });
  return owner;
}
