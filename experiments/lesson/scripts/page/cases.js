// The ready cases from which a student can start.

import { dealing } from "../maths/coins.js";
import { mapCells, shapeOf } from "../maths/matrix.js";
import { generator } from "../maths/random.js";
import { content, readyMask } from "./content.js";

const MOST_BUCKETS = 16;

/** The fewest buckets that reach the lecturer's error, but no more than half of the shorter side. */
function bucketsFor(mask) {
  const most = Math.min(MOST_BUCKETS, ...shapeOf(mask).map((side) => side / 2));
  let buckets = 2;
  while (buckets + 1 <= most && dealing(mask, buckets, 0).eps > content.eps + 1e-12) buckets++;
  return buckets;
}

/** A ready mask with its opening data, on which rank k is not enough. */
export function opening(ready, k) {
  const mask = ready.ones;
  return { mask, data: ready.opening[k].data, k, splits: [], buckets: bucketsFor(mask), rank: k };
}

/** Data for any mask, by name. */
export const READY_DATA = {
  hard: ({ mask, k }) => readyMask(mask).opening[k].data,
  ones: ({ mask }) => mapCells(mask, () => 1),
  noise: ({ mask }) => {
    const random = generator(content.seed);
    return mapCells(mask, () => Math.floor(19 * random()) - 9);
  },
  zeros: ({ mask }) => mapCells(mask, () => 0),
};
