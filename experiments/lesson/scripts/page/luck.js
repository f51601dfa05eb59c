// Looking for a good coin, which steps 4 to 6 all offer.

import { firstGoodFlip, SEARCHED } from "../maths/proof.js";
import { best, problem, protocol } from "./derived.js";
import { MOST_FLIPS } from "./schema.js";
import { state, update } from "./state.js";

const NONE_GOOD = `None of ${SEARCHED} more coins was good for this data.`;
const COUNTED_AGAIN = `The page counts ${MOST_FLIPS.toLocaleString("en")} coins at most, so the count began again.`;

export function findGoodCoin() {
  const flip = firstGoodFlip(
    problem(),
    protocol(),
    best().matrix,
    (tried) => (state.flips + tried) % MOST_FLIPS,
  );
  if (flip === undefined) update({ notice: NONE_GOOD });
  else
    update({ flips: flip + 1, source: "coin", fitted: [], notice: flip < state.flips ? COUNTED_AGAIN : "" });
}
