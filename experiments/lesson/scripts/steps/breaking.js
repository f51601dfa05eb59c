// Step 7: the student paints data against the heuristic.

import { byId } from "../../../../protocols/pages/scripts/dom.js";
import { dealing, equalRows } from "../maths/coins.js";
import { largest, minus, transpose } from "../maths/matrix.js";
import { heuristic, shareLeft } from "../maths/proof.js";
import { rootOf, tilesOf } from "../maths/trees.js";
import { drawBar } from "../page/charts.js";
import { best, cover, problem, ready } from "../page/derived.js";
import { easel } from "../page/easel.js";
import { drawGrid } from "../page/figures.js";
import { heat, masked } from "../page/looks.js";
import { caseOf } from "../page/schema.js";
import { borrow } from "../page/shelving.js";
import { achieved, state } from "../page/state.js";

const drawEasel = easel(byId("attack"), () => "data");

const found = () => ready()?.worst[state.k].find(({ rank }) => rank === state.k * state.budget);

/** Each proved limit on the excess, under the name of its reason. The first of the least is the ceiling. */
function limits() {
  const fewest = Math.min(
    ...[state.mask, transpose(state.mask)].map((mask) => tilesOf(equalRows(mask)).length),
  );
  return Object.entries({
    byExact: fewest <= state.budget ? 0 : 1,
    byBuckets: dealing(state.mask, state.budget, 0).eps,
    byShare: shareLeft(state.k * state.budget, cover()),
    byLibrary: found()?.ceiling ?? 1,
  });
}

export const breakingStep = {
  actions: {
    loadWorst() {
      const theirs = caseOf({ ...state, data: found().data });
      borrow("the computer’s data", theirs, { kept: false, ...achieved() });
    },
  },
  show() {
    const [{ z, mask, mass }, rank] = [problem(), state.k * state.budget];
    const answer = heuristic(problem(), rank);
    drawEasel(largest(z));
    const errors = masked(mask, heat(minus(z, answer.matrix), largest(z)));
    drawGrid(byId("damage"), rootOf(mask), errors, { ruled: true });
    const [reason, ceiling] = limits().reduce((least, limit) =>
      limit[1] < least[1] - 1e-12 ? limit : least,
    );
    const [excess, worst] = [mass && (answer.cost - best().cost) / mass, found()?.excess];
    for (const [id, value] of Object.entries({ excess, worst, ceiling })) {
      drawBar(byId(`${id}-bar`), [[id === "ceiling" ? "missed" : "plain", value]], ceiling);
    }
    return {
      [reason]: true,
      rank,
      cost: answer.cost,
      distance: answer.distance,
      best: best().cost,
      tied: answer.tied,
      excess,
      mostExcess: mass && answer.cost / mass,
      unsure: best().cost > 1e-3 * mass && answer.cost > 1e-3 * mass,
      fine: state.data.some((row) => !row.every(Number.isInteger)),
      negative: excess < -1e-9,
      cover: cover(),
      eps: dealing(mask, state.budget, 0).eps,
      searched: worst !== undefined,
      beaten: excess > worst + 1e-4,
      worst,
      ceiling,
    };
  },
};
