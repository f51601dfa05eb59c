// Reading the arrays and the trees that compressing.py compressed.

import { content } from "../../../protocols/pages/scripts/given.js";
import { inherit } from "../../../protocols/pages/scripts/nodes.js";

const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

async function unpacked(letters) {
  const text = atob(letters);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return await new Response(stream).arrayBuffer();
}

const unpackedArray = async ({ type, bytes }) => new ARRAYS[type](await unpacked(bytes));

/** A tree in which each node also knows the numbers of its children. */
function parsedTree(line) {
  const tree = inherit(JSON.parse(line));
  for (const [number, node] of tree.entries()) {
    node.children = [];
    tree[node.parent]?.children.push(number);
  }
  return tree;
}

/** Replace each packed part of the content by what it holds. */
export async function unpack() {
  content.answers = await unpackedArray(content.answers);
  for (const board of content.boards) {
    board.wrong = await unpackedArray(board.wrong);
    const lines = new TextDecoder().decode(await unpacked(board.trees));
    board.trees = lines.split("\n").map(parsedTree);
  }
  if (content.fits) {
    content.fits.data = await unpackedArray(content.fits.data);
    content.fits.differences = await unpackedArray(content.fits.differences);
  }
}
