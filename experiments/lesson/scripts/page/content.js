// What `protile teach` computed beforehand: the ready masks with their data, and the lecturer's protocol.

import { content } from "../../../../protocols/pages/scripts/given.js";
import { same, shapeOf } from "../maths/matrix.js";

export { content };

/** The ready mask that equals this one, if there is one. */
export const readyMask = (mask) => content.masks.find((ready) => same(ready.ones, mask));

/** The names of the rows and of the columns. They stay while a ready mask is painted over. */
export function labelsFor(mask) {
  const alike = content.masks.find((ready) => same(shapeOf(ready.ones), shapeOf(mask)));
  return shapeOf(mask).map(
    (length, side) => alike?.labels[side] ?? Array.from({ length }, (_, at) => `${at}`),
  );
}
