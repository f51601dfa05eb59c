// Protocols with coins. Each has `tree(flip)`, and the chances `eps` of a miss and `leak` of a false 1.

import { inherit } from "../../../../protocols/pages/scripts/nodes.js";
import { build, sum, transpose } from "./matrix.js";
import { generator } from "./random.js";
import { patterns, rootOf, SIDES, speak, tilesOf } from "./trees.js";

export const bitsFor = (count) => Math.ceil(Math.log2(count));

/** One player's view of the mask: the pattern of each line, and the most patterns that hide one crossing line. */
function viewOf(mask, speaker) {
  const lines = speaker ? transpose(mask) : mask;
  const kinds = patterns(lines);
  const distinct = lines.filter((_, line) => kinds.indexOf(kinds[line]) === line);
  const crossing = transpose(distinct).filter((cells) => cells.includes(1));
  const spoilers = Math.max(0, ...crossing.map((cells) => cells.length - sum(cells)));
  return { speaker, lines, kinds, count: distinct.length, spoilers };
}

/** The speaker names a bucket, and the other says whether their own line is observed all across it. */
function bucketTree(mask, { speaker, lines }, bucketOf, buckets) {
  const tree = [rootOf(mask)];
  const naming = { speaker, message: bucketOf, bits: bitsFor(buckets), says: "my bucket" };
  for (const node of speak(tree, 0, naming)) {
    const bucket = tree[node][SIDES[speaker]];
    const message = (other) => +bucket.every((line) => lines[line][other]);
    for (const leaf of speak(tree, node, { speaker: 1 - speaker, message, says: "all observed?" })) {
      tree[leaf].output = +tree[leaf].said;
    }
  }
  return tree;
}

/** The exact protocol with a bucket for each pattern of rows. */
export function equalRows(mask) {
  const view = viewOf(mask, 0);
  return bucketTree(mask, view, (row) => view.kinds[row], view.count);
}

/**
 * Deal the speaker's patterns into buckets, independently. An observed cell is missed just when a pattern
 * that hides the crossing line joins its bucket, and there are at most `spoilers` of those.
 */
export function dealing(mask, buckets, seed) {
  const [alice, bob] = [viewOf(mask, 0), viewOf(mask, 1)];
  const view = bob.spoilers < alice.spoilers ? bob : alice;
  const tree = (flip) => {
    const random = generator(seed, flip);
    const dealt = Array.from({ length: view.count }, () => Math.floor(random() * buckets));
    return bucketTree(mask, view, (line) => dealt[view.kinds[line]], buckets);
  };
  const { speaker, spoilers } = view;
  return { tree, speaker, spoilers, eps: 1 - (1 - 1 / buckets) ** spoilers, leak: 0 };
}

/** A protocol whose trees were compiled beforehand. The first flip gives the first of them. */
export function stored({ trees, eps, leak }, seed) {
  trees.forEach(inherit);
  return { eps, leak, tree: (flip) => trees[flip && Math.floor(generator(seed, flip)() * trees.length)] };
}

/** A function that counts the errors of the first so many flips, going on from where it last stopped. */
export function tally(protocol, mask, z) {
  const [rows, columns] = [mask.length, mask[0].length];
  const ones = new Int32Array(rows * columns);
  const shares = []; // of the mass, missed by each flip
  const mass = sum(z.flat().map((x) => x * x));
  return (flips) => {
    if (flips < shares.length) {
      shares.length = 0;
      ones.fill(0);
    }
    while (shares.length < flips) {
      let covered = 0;
      for (const tile of tilesOf(protocol.tree(shares.length))) {
        for (const i of tile.rows) {
          for (const j of tile.columns) {
            ones[i * columns + j]++;
            covered += z[i][j] ** 2;
          }
        }
      }
      shares.push(mass && Math.max(0, 1 - covered / mass));
    }
    const rate = (i, j) => Math.abs(flips * mask[i][j] - ones[i * columns + j]) / (flips || 1);
    return { shares, rates: build([rows, columns], rate) };
  };
}
