// Protocol trees. A tree is a list of nodes, parents first, and each node is the rectangle that reaches it:
// {rows, columns, parent, said, bits}, with `speaker` and `says` where someone speaks, or `output` at a leaf.
// A tensor's nodes also have `axis2`, `axis3` and so on.

export const AXES = ["rows", "columns", "axis2", "axis3", "axis4", "axis5"];
export const isLeaf = (node) => node.speaker === undefined;
export const tilesOf = (tree) => tree.filter((node) => node.output === 1);

/** A tree from Python leaves out each side that is the same as the parent's. Put those in. */
export function inherit(tree) {
  const axes = AXES.filter((axis) => axis in tree[0]);
  for (const node of tree) for (const axis of axes) node[axis] ??= tree[node.parent][axis];
  return tree;
}

/** The nodes from the root down to this one. */
export function pathTo(tree, number) {
  const path = [];
  for (let at = number; at !== undefined; at = tree[at].parent) path.unshift(at);
  return path;
}
