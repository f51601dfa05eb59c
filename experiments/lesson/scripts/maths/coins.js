// Protocols with coins. Each has `tree(flip)`, its `tiles(flip)`,
// and the chances `eps` of a miss and `leak` of a false 1.

import { inherit } from "../../../../protocols/pages/scripts/nodes.js";
import { build, sum, transpose } from "./matrix.js";
import { generator } from "./random.js";
import { patterns, rootOf, SIDES, speak, tilesOf } from "./trees.js";

export const bitsFor = (count) => Math.ceil(Math.log2(count));

/** One player's view of the mask: the pattern of each of their inputs, and the most that hide one of the other's. */
function viewOf(mask, speaker) {
  const lines = speaker ? transpose(mask) : mask;
  const kinds = patterns(lines);
  const distinct = lines.filter((_, line) => kinds.indexOf(kinds[line]) === line);
  const crossing = transpose(distinct).filter((cells) => cells.includes(1));
  const spoilers = Math.max(0, ...crossing.map((cells) => cells.length - sum(cells)));
  return { speaker, lines, kinds, count: distinct.length, spoilers };
}

/** The speaker names a bucket, and the other says whether their own row or column is observed all across it. */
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

/** The tiles of `bucketTree`, found without the tree, which is too slow to grow for thousands of coins. */
function bucketTiles({ speaker, lines }, bucketOf) {
  const buckets = [];
  for (let line = 0; line < lines.length; line++) {
    buckets[bucketOf(line)] ??= [];
    buckets[bucketOf(line)].push(line);
  }
  return buckets.filter(Boolean).map((bucket) => {
    const others = [];
    for (let other = 0; other < lines[0].length; other++) {
      let place = 0;
      while (place < bucket.length && lines[bucket[place]][other]) place++;
      if (place === bucket.length) others.push(other);
    }
    return speaker ? { rows: others, columns: bucket } : { rows: bucket, columns: others };
  });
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
  const deal = (flip) => {
    const random = generator(seed, flip);
    const dealt = Array.from({ length: view.count }, () => Math.floor(random() * buckets));
    return (line) => dealt[view.kinds[line]];
  };
  const tree = (flip) => bucketTree(mask, view, deal(flip), buckets);
  const tiles = (flip) =>
    bucketTiles(view, deal(flip)).filter((tile) => tile.rows.length && tile.columns.length);
  const { speaker, spoilers } = view;
  return { tree, tiles, speaker, spoilers, eps: 1 - (1 - 1 / buckets) ** spoilers, leak: 0 };
}

/** A protocol whose trees were compiled beforehand, each with its chance. */
export function stored({ trees, chances, sampled, eps, leak }, seed) {
  trees.forEach(inherit);
  const tilings = trees.map(tilesOf);
  let total = 0;
  const ends = chances.map((chance) => {
    total += chance;
    return total;
  });
  function draw(flip) {
    const point = generator(seed, flip)() * total;
    return ends.findIndex((end) => point < end);
  }
  return {
    eps,
    leak,
    single: trees.length === 1 && !sampled,
    tree: (flip) => trees[draw(flip)],
    tiles: (flip) => tilings[draw(flip)],
  };
}

/** A function that counts the errors of the first so many flips, going on from where it last stopped. */
export function tally(protocol, mask, z) {
  const [rows, columns] = [mask.length, mask[0].length];
  const ones = new Int32Array(rows * columns);
  const shares = []; // of the mass, missed by each flip
  const squares = Float64Array.from(z.flat(), (x) => x * x);
  const mass = sum(squares);
  return (flips) => {
    if (flips < shares.length) {
      shares.length = 0;
      ones.fill(0);
    }
    while (shares.length < flips) {
      let covered = 0;
      for (const tile of protocol.tiles(shares.length)) {
        for (const i of tile.rows) {
          for (const j of tile.columns) {
            ones[i * columns + j]++;
            covered += squares[i * columns + j];
          }
        }
      }
      shares.push(mass && Math.max(0, 1 - covered / mass));
    }
    const rate = (i, j) => Math.abs(flips * mask[i][j] - ones[i * columns + j]) / (flips || 1);
    return { shares, rates: build([rows, columns], rate) };
  };
}
