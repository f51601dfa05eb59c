// Everything that follows from the state. Each part is computed when a step asks for it, and then kept.

import { dealing, equalRows, stored, tally } from "../maths/coins.js";
import { bestFit } from "../maths/fit.js";
import { product, same, size, zeroed } from "../maths/matrix.js";
import { lineCover } from "../maths/measures.js";
import { chain } from "../maths/proof.js";
import { svd } from "../maths/svd.js";
import { grow, tilesOf } from "../maths/trees.js";
import { content, readyMask } from "./content.js";
import { state } from "./state.js";

/** A function that calls `compute` on the values that `inputs` gives, unless they are the same as last time. */
export function kept(inputs, compute) {
  let [last, result] = [null, null];
  return () => {
    const now = inputs();
    if (!last || now.some((input, place) => input !== last[place])) [result, last] = [compute(...now), now];
    return result;
  };
}

export const ready = kept(() => [state.mask], readyMask);
export const cover = kept(() => [state.mask], lineCover);
export const ownTree = kept(() => [state.mask, state.splits], grow);
const rowsTree = kept(() => [state.mask], equalRows);

export const problem = kept(
  () => [state.mask, state.data],
  (mask, data) => {
    const z = zeroed(data, mask);
    return { mask, z, mass: size(z), terms: svd(z) };
  },
);

/** H. Ready data brings the fit that it was made from, which a search might not find again. */
export const best = kept(
  () => [problem(), state.k],
  ({ z, mask, terms }, k) => {
    const made = ready() ? [ready().opening[k], ...ready().worst[k]] : [];
    const known = made.filter(({ data }) => same(data, state.data)).map(({ witness }) => product(...witness));
    return bestFit(z, mask, k, terms, known);
  },
);

/** The lecturer's protocol, while it is chosen and the mask is still theirs. */
export const lecturers = () => (state.theirs ? ready()?.protocol : undefined);

export const protocol = kept(
  () => [state.mask, state.buckets, lecturers()],
  (mask, buckets, theirs) => (theirs ? stored(theirs, content.seed) : dealing(mask, buckets, content.seed)),
);

export const coinTree = kept(
  () => [protocol(), Math.max(0, state.flips - 1)],
  ({ tree }, flip) => tree(flip),
);

const counter = kept(() => [protocol(), state.mask, problem().z], tally);
export const counts = () => counter()(state.flips);

/** Whose tiles can be used now. Those of equal rows always can. */
export const sources = () => ({
  tree: state.splits.length > 0 && tilesOf(ownTree()).length > 0,
  coin: state.flips > 0,
  rows: true,
});
export const source = () => (sources()[state.source] ? state.source : "rows");

export const proof = kept(
  () => [problem(), state.k, { tree: ownTree, coin: coinTree, rows: rowsTree }[source()]()],
  (given, k, tree) => chain(given, k, tilesOf(tree), best(), source() === "coin" ? protocol() : null),
);
