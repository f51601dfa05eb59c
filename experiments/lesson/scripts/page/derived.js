// Everything that follows from the state. Each part is computed when a step asks for it, and then kept.

import { dealing, equalRows, stored, tally } from "../maths/coins.js";
import { bestFit, rescaled } from "../maths/fit.js";
import { product, size, zeroed } from "../maths/matrix.js";
import { lineCover } from "../maths/measures.js";
import { chain, firstGoodFlip } from "../maths/proof.js";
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

/**
 * H. Ready data brings the fit that it was made from, which a search might not find again. A multiple of
 * that fit serves a student who has painted the same picture by hand.
 */
export const best = kept(
  () => [problem(), state.k],
  ({ z, mask, terms }, k) => {
    const made = ready() ? [ready().opening[k], ...ready().worst[k]] : [];
    const known = made.map(({ witness }) => rescaled(product(...witness), z, mask));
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

/** The tree of the first good coin. If none is found, the first coin stands in, and the page calls it unlucky. */
const goodTree = kept(
  () => [problem(), protocol(), best()],
  (given, coins, { matrix }) => coins.tree(firstGoodFlip(given, coins, matrix, (tried) => tried) ?? 0),
);

/** Whose tiles can be used now. Those of a good coin and of equal rows always can. */
export const sources = () => ({
  tree: state.splits.length > 0 && tilesOf(ownTree()).length > 0,
  coin: state.flips > 0,
  good: true,
  rows: true,
});
export const source = () => (sources()[state.source] ? state.source : "good");

/** The protocol whose coin gave the tiles that are used, or null if they come from no coin. */
export const coinsUsed = () => (["coin", "good"].includes(source()) ? protocol() : null);

const TREES = { tree: ownTree, coin: coinTree, good: goodTree, rows: rowsTree };

export const proof = kept(
  () => [problem(), state.k, TREES[source()](), coinsUsed()],
  (given, k, tree, coins) => chain(given, k, tilesOf(tree), best(), coins),
);
