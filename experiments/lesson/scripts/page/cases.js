// The ready cases from which a student can start.

import { dealing } from "../maths/coins.js";
import { mapCells, shapeOf } from "../maths/matrix.js";
import { generator } from "../maths/random.js";
import { content, readyMask } from "./content.js";
import { OPENING_BUDGET } from "./schema.js";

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
  const data = ready.opening[k].data;
  return { mask, data, k, splits: [], buckets: bucketsFor(mask), rank: k, budget: OPENING_BUDGET };
}

/** The name of the student's own case on a ready mask. */
export const nameOf = (ready) => `your ${ready.name}, ${shapeOf(ready.ones).join(" × ")}`;

/** The record of a case with which nothing has been done yet. */
export const freshRecord = (given) => ({
  ...given,
  flips: 0,
  source: "good",
  fitted: [],
  past: [],
  future: [],
  borrowed: false,
  kept: false,
});

/** The record with which the lesson opens. */
export const firstRecord = () => freshRecord(opening(content.masks[0], content.ks[0]));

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
