// Looking for a good coin, which steps 4 to 6 all offer.

import { losses } from "../maths/proof.js";
import { tilesOf } from "../maths/trees.js";
import { best, problem, protocol } from "./derived.js";
import { MOST_FLIPS } from "./schema.js";
import { state, update } from "./state.js";

const SEARCHED = 1000;

export function findGoodCoin() {
  const isGood = (flip) => losses(problem(), tilesOf(protocol().tree(flip)), best().matrix, protocol()).good;
  const tries = Array.from({ length: SEARCHED }, (_, tried) => (state.flips + tried) % MOST_FLIPS);
  const flip = tries.find(isGood);
  if (flip === undefined) update({ notice: `None of ${SEARCHED} more coins was good for this data.` });
  else update({ flips: flip + 1, fitted: [] });
}
