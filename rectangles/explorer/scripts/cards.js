// Words about one cell, and about the inputs that reach one node.

import { counted, element } from "../../../protocols/pages/scripts/dom.js";
import { content, letter } from "../../../protocols/pages/scripts/given.js";
import { isLeaf, pathTo } from "../../../protocols/pages/scripts/nodes.js";
import { speakerOf } from "../../../protocols/pages/scripts/treeview.js";
import { cellName, isRight, leavesAt, names, offsetOf, outputOf, rightsAt, sidesOf } from "./cells.js";
import { leafColour } from "./tiles.js";

const MOST_NAMED = 6;

/** A node's true size, of which a sampled page shows only a part. */
const sizeOf = (node) => node.size ?? sidesOf(node).map((side) => side.length);
const by = (size) => size.map((length) => length.toLocaleString("en")).join(" × ");
const some = (words, joint) =>
  words.slice(0, MOST_NAMED).join(joint) + (words.length > MOST_NAMED ? " …" : "");

/** A leaf as the tree shows it. */
export function leafLook(leaf) {
  const [output, fill] = [content.outputs[leaf.output], leafColour(leaf)];
  if (content.kind === "outputs" || !fill) return { text: `output ${output}`, fill };
  return { text: `tile ${letter(leaf.tile)}`, fill };
}

/** One line for each message on the way to a leaf, with the inputs that it leaves. */
export function listMessages(list, tree, leaf) {
  const part = (className, text) => element("span", { className }, text);
  const path = tree[0].title ? [] : pathTo(tree, leaf).slice(1);
  const lines = path.map((number) => {
    const [node, parent] = [tree[number], tree[tree[number].parent]];
    const words = [part("who", speakerOf(parent)), part("says", parent.says), part("said", node.said)];
    return element("li", {}, ...words, part("left", by(sizeOf(node))));
  });
  const heads = ["who", "about", "says", "inputs left"].map((text) => part("head", text));
  list.replaceChildren(...(lines.length ? [element("li", { ariaHidden: true }, ...heads)] : []), ...lines);
}

function answerOf(rights) {
  if (rights === null) return "is outside the promise";
  if (content.kind === "mask") return rights[0] ? "is observed" : "is hidden";
  const outputs = rights.map((output) => content.outputs[output]);
  return `should get ${some(outputs, " or ")}`;
}

/** What a cell should get, and what it does get from a leaf. */
export function cellWords(tree, leaf, cell) {
  const [offset, output] = [offsetOf(cell), outputOf(tree[leaf])];
  const right = isRight(offset, output);
  const cost = tree[leaf]?.bits === undefined ? "" : `, after ${counted(tree[leaf].bits, "bit")}`;
  const fault = content.kind === "mask" ? `wrong, so the cell is ${output ? "leaked" : "missed"}` : "wrong";
  const tiles = leavesAt(tree, cell).filter((number) => tree[number].output === 1);
  const letters = tiles.map((number) => letter(tree[number].tile));
  const overlap = tiles.length > 1 ? ` It lies in tiles ${some(letters, ", ")}.` : "";
  return {
    cell: cellName(cell),
    answer: answerOf(rightsAt(offset)),
    right,
    sign: right ? "✓" : "✗",
    outcome: `Output ${content.outputs[output]}${cost}: ${right ? "right" : fault}.${overlap}`,
  };
}

/** The names of some rows or columns. Three or more numbers in a row become a range. */
function namesOf(axis, places) {
  if (content.labels[axis]) return places.map((place) => names[axis][place]);
  const runs = [];
  for (const index of places.map((place) => content.sides[axis][place])) {
    if (runs.at(-1)?.at(-1) === index - 1) runs.at(-1).push(index);
    else runs.push([index]);
  }
  return runs.flatMap((run) => (run.length > 2 ? [`${run[0]}–${run.at(-1)}`] : run.map(String)));
}

/** List by name the inputs that reach a node, which may be none. */
export function listInputs(card, node) {
  const entries = (node ? sidesOf(node) : []).flatMap((places, axis) => {
    const items = namesOf(axis, places).map((name) => element("span", {}, name));
    const count = sizeOf(node)[axis];
    const shown = places.length < count ? `, ${places.length} shown` : "";
    const term = element("dt", {}, `${counted(count, content.nouns[axis])}${shown}`);
    return [term, element("dd", { tabIndex: 0 }, ...items)];
  });
  card.querySelector("dl").replaceChildren(...entries);
  const swatch = card.querySelector(".swatch");
  swatch.hidden = !node || !isLeaf(node) || !leafColour(node);
  swatch.style.background = swatch.hidden ? "" : leafColour(node);
}

export function reachWords(node) {
  if (!node) return { reachTitle: "No rectangle holds this cell" };
  const size = by(sizeOf(node));
  if (!isLeaf(node)) return { reachTitle: "The inputs at this node", reachSize: size };
  const reachTitle = node.tile === undefined ? "Rectangle" : `Tile ${letter(node.tile)}`;
  return { reachTitle, reachSize: `${size}, output ${content.outputs[node.output]}` };
}
