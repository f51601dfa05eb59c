// Protocol trees. A tree is a list of nodes, parents first, and each node is the rectangle that reaches it:
// {rows, columns, parent, said, bits}, with `speaker` and `says` where someone speaks, or `output` at a leaf.

export const isLeaf = (node) => node.speaker === undefined;
export const tilesOf = (tree) => tree.filter((node) => node.output === 1);

/** The nodes from the root down to this one. */
export function pathTo(tree, number) {
  const path = [];
  for (let at = number; at !== undefined; at = tree[at].parent) path.unshift(at);
  return path;
}
