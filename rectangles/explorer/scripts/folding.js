// Which parts of a tree are open. A small tree is all open, and a large one only along the cell's path.

import { isLeaf, pathTo } from "../../../protocols/pages/scripts/nodes.js";
import { drawTree } from "../../../protocols/pages/scripts/treeview.js";
import { leafLook } from "./cards.js";
import { update } from "./state.js";
import { clamp } from "./window.js";

const SMALL_TREE = 16; // leaves
const WIDTH = 12; // the children that a node shows at first, and the least that "more" adds
const DEEPEST_OPEN = 60; // forks, below which only the reader opens a path

const isSmall = (tree) => tree.filter(isLeaf).length <= SMALL_TREE;

/** The `folding` that `drawTree` takes, for a view in which the paths to these nodes should show. */
function foldingOf(tree, view, ends) {
  const forksTo = (end) => pathTo(tree, end).filter((number) => tree[number].children.length > 1);
  const open = new Set(ends.flatMap((end) => forksTo(end).slice(0, DEEPEST_OPEN)));
  const onPath = new Set(ends.flatMap((end) => pathTo(tree, end)));
  const small = isSmall(tree);
  const width = (number) => view.folds[number] ?? (small ? SMALL_TREE : open.has(number) ? WIDTH : 0);

  function resize(number, count) {
    view.folds = { ...view.folds, [number]: count };
    update();
  }

  return {
    shown(number, children) {
      const count = Math.min(children.length, width(number));
      const wanted = children.findIndex((child) => onPath.has(child));
      const start = wanted < count ? 0 : clamp(wanted - (count >> 1), 0, children.length - count);
      return children.slice(start, start + count);
    },
    toggle: (number, opening) => resize(number, opening ? WIDTH : 0),
    widen: (number) => resize(number, 2 * width(number)),
  };
}

/** Draw a view's tree. It grows to the right if it is small and has room, and else it is indented. */
export function drawFolded(frame, tree, view, leaf, pick) {
  const options = {
    leafLook,
    picked: view.picked,
    folding: foldingOf(tree, view, [leaf ?? 0, view.picked ?? 0]),
  };
  const { scrollTop } = frame;
  frame.classList.toggle("indented", !isSmall(tree));
  drawTree(frame, tree, leaf, pick, options);
  if (frame.scrollWidth <= frame.clientWidth || !isSmall(tree)) return;
  frame.classList.add("indented");
  frame.scrollTo(0, scrollTop);
  drawTree(frame, tree, leaf, pick, options);
}
