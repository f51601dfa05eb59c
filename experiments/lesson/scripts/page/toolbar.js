// The controls that all steps share: the ready masks and data, k, and the other cases.

import { same, shapeOf, sum } from "../maths/matrix.js";
import { nameOf, READY_DATA } from "./cases.js";
import { content } from "./content.js";
import { problem, ready, source, sources } from "./derived.js";
import { edit } from "./history.js";
import { drawShelf, showOwn, showReady } from "./shelving.js";
import { achieved, state, update } from "./state.js";

const sideOf = (mask) => Math.max(...shapeOf(mask));
const picked = () => (state.step === 2 ? achieved() : {});

/** The ready mask from which the shown case began, as far as that is known. */
const origin = () =>
  content.masks.find((mask) => nameOf(mask) === state.shown) ?? ready() ?? content.masks[0];

/** Open the ready mask that agrees best with a name and a side. */
function open(name, side) {
  const score = (mask) => 2 * (mask.name === name) + (sideOf(mask.ones) === side);
  const mask = content.masks.reduce((best, other) => (score(other) > score(best) ? other : best));
  showReady(mask, picked());
}

export const toolbar = {
  actions: {
    maskName: (name) => open(name, sideOf(state.mask)),
    maskSide: (side) => open(origin().name, side),
    k(k) {
      const untouched = same(ready()?.opening[state.k].data, state.data);
      edit({ k, rank: k, ...(untouched && { data: ready().opening[k].data }) });
    },
    readyData: (name) => edit({ data: READY_DATA[name](state) }, picked()),
    source: (chosen) => update({ source: chosen, fitted: [] }),
    theirs: (theirs) => update({ theirs, flips: Math.min(1, state.flips), fitted: [] }),
    showOwn,
  },
  show() {
    const observed = sum(state.mask.flat());
    return {
      maskName: ready()?.name ?? null,
      maskSide: sideOf(state.mask),
      isReady: Boolean(ready()),
      sampledFrom: ready()?.sampled_from,
      canUndo: state.past.length > 0,
      canRedo: state.future.length > 0,
      otherCases: drawShelf(),
      noneObserved: observed === 0,
      noneHidden: observed === state.mask.flat().length,
      noMass: observed > 0 && problem().mass === 0,
      mass: problem().mass,
      source: source(),
      hasTree: sources().tree,
      hasCoin: sources().coin,
    };
  },
};
