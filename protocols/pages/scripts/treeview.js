// A protocol tree as nested lists, and one conversation as a list of messages.

import { button, counted, element, replace } from "./dom.js";
import { letter, tileColour } from "./given.js";
import { isLeaf, pathTo, tilesOf } from "./nodes.js";

const PLAYERS = ["Alice", "Bob"];

function leafButton(node, number, tile, choose) {
  const kind = node.mixed ? "to split" : "output 0";
  const text = tile < 0 ? kind : `tile ${letter(tile)}`;
  const style = tile < 0 ? "" : `background: ${tileColour(tile)}`;
  return button(
    number,
    () => choose(node),
    { className: `node leaf ${node.mixed ? "mixed" : ""}`, style },
    text,
  );
}

/** Draw a tree with the path to the leaf `chosen` lit. Messages that part no cells share one edge. */
export function drawTree(frame, tree, chosen, choose) {
  const [tiles, lit, children] = [tilesOf(tree), pathTo(tree, chosen), tree.map(() => [])];
  for (const [number, { parent }] of tree.entries()) children[parent]?.push(number);

  function branch(first) {
    let number = first;
    while (children[number].length === 1) [number] = children[number];
    const node = tree[number];
    const said = [tree[first].said ?? "", number === first ? "" : " …"].join("");
    const parts = isLeaf(node)
      ? [leafButton(node, number, tiles.indexOf(node), choose)]
      : [
          element("span", { className: "node" }, PLAYERS[node.speaker], element("small", {}, node.says)),
          element("ul", {}, ...children[number].map(branch)),
        ];
    const edge = said ? [element("span", { className: "edge" }, said)] : [];
    return element("li", { className: lit.includes(number) ? "lit" : "" }, ...edge, ...parts);
  }

  replace(frame, [element("ul", {}, branch(0))]);
  const [leaf, view] = [frame.querySelector(".lit > .leaf"), frame].map((part) =>
    part.getBoundingClientRect(),
  );
  const beyond = (low, high) =>
    Math.min(0, leaf[low] - view[low] - 8) + Math.max(0, leaf[high] - view[high] + 24);
  frame.scrollBy(beyond("left", "right"), beyond("top", "bottom"));
}

/** The messages that lead to a leaf, in words. */
export function transcript(tree, leaf) {
  const messages = pathTo(tree, leaf)
    .slice(1)
    .map((number) => {
      const { speaker, says } = tree[tree[number].parent];
      return `${PLAYERS[speaker]} says ${tree[number].said}${says ? ` (${says})` : ""}.`;
    });
  return [...messages, `They output ${tree[leaf].output}, after ${counted(tree[leaf].bits, "bit")}.`].join(
    " ",
  );
}
