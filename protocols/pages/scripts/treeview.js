// A protocol tree as nested lists, and one conversation as a list of messages.

import { button, counted, element, replace } from "./dom.js";
import { letter, tileColour } from "./given.js";
import { isLeaf, pathTo, tilesOf } from "./nodes.js";

export const PLAYERS = ["Alice", "Bob", "Carol", "Dave", "Erin", "Frank"];
export const speakerOf = (node) => `${PLAYERS[node.speaker]}${node.guesses ? " guesses" : ""}`;

function plainLeaves(tree) {
  const tiles = tilesOf(tree);
  return (node) => {
    const tile = tiles.indexOf(node);
    if (tile < 0) return { text: node.mixed ? "to split" : "output 0" };
    return { text: `tile ${letter(tile)}`, fill: tileColour(tile) };
  };
}

/** Scroll a frame just far enough to show one of its parts. */
function reveal(frame, part) {
  const [inner, view] = [part, frame].map((one) => one.getBoundingClientRect());
  const beyond = (low, high) =>
    Math.min(0, inner[low] - view[low] - 8) + Math.max(0, inner[high] - view[high] + 24);
  frame.scrollBy(beyond("left", "right"), beyond("top", "bottom"));
}

/**
 * Draw a tree with the path to the leaf `chosen` lit. Messages that part no cells share one edge.
 *
 * `leafLook(node)` gives a leaf's {text, fill}. With `folding`, any node can be chosen, and the node `picked`
 * is marked: `folding.shown(number, children)` gives the children to draw, and `toggle(number, open)` and
 * `widen(number)` are called when the reader asks for none or some, and for more.
 */
export function drawTree(
  frame,
  tree,
  chosen,
  choose,
  { leafLook = plainLeaves(tree), folding, picked } = {},
) {
  const [lit, children] = [new Set(pathTo(tree, chosen)), tree.map(() => [])];
  for (const [number, { parent }] of tree.entries()) children[parent]?.push(number);

  function nodeButton(number, properties, ...words) {
    const made = button(number, () => choose(tree[number], number), properties, ...words);
    if (folding) made.setAttribute("aria-pressed", number === picked);
    return made;
  }

  function leaf(number) {
    const { text, fill } = leafLook(tree[number]);
    const className = `node leaf ${tree[number].mixed ? "mixed" : ""}`;
    return [nodeButton(number, { className, style: fill ? `background: ${fill}` : "" }, text)];
  }

  function fork(number) {
    const node = tree[number];
    const words = [node.title ?? speakerOf(node), element("small", {}, node.says)];
    const shown = folding?.shown(number, children[number]) ?? children[number];
    const list = element("ul", {}, ...shown.map(branch));
    if (!folding) return [element("span", { className: "node" }, ...words), list];
    const [open, rest] = [shown.length > 0, children[number].length - shown.length];
    const toggle = () => folding.toggle(number, !open);
    const handle = button(`fold ${number}`, toggle, { className: "fold" }, open ? "−" : "+");
    handle.setAttribute("aria-label", `${open ? "Fold" : "Unfold"} ${children[number].length} branches`);
    handle.setAttribute("aria-expanded", open);
    const more = button(
      `more ${number}`,
      () => folding.widen(number),
      { className: "more" },
      `… ${rest} more`,
    );
    if (rest) list.append(element("li", {}, more));
    return [nodeButton(number, { className: "node" }, ...words), handle, ...(open ? [list] : [])];
  }

  function branch(first) {
    let number = first;
    while (children[number].length === 1) [number] = children[number];
    const said = [tree[first].said ?? "", number === first ? "" : " …"].join("");
    const edge = said ? [element("span", { className: "edge" }, said)] : [];
    const parts = isLeaf(tree[number]) ? leaf(number) : fork(number);
    return element("li", { className: lit.has(number) ? "lit" : "" }, ...edge, ...parts);
  }

  replace(frame, [element("ul", {}, branch(0))]);
  const inUse = folding && frame.contains(document.activeElement) && document.activeElement;
  const part = inUse || [...frame.querySelectorAll(".lit > .node")].at(-1);
  if (part) reveal(frame, part);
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
