// The controls that all steps share: the ready masks and data, k, Undo, and links.

import { byId } from "../../../../protocols/pages/scripts/dom.js";
import { same, shapeOf, sum } from "../maths/matrix.js";
import { opening, READY_DATA } from "./cases.js";
import { content } from "./content.js";
import { problem, ready, source, sources } from "./derived.js";
import { caseIn, isLink, linkTo } from "./link.js";
import { achieved, edit, state, undo, update } from "./state.js";

const DAMAGED = "This link is damaged or cut short, so your case was left as it was. Ask for the link again.";
const sideOf = (mask) => Math.max(...shapeOf(mask));
const picked = () => state.step === 2 && achieved();

/** Open the ready mask that agrees best with a name and a side. */
function open(name, side) {
  const score = (mask) => 2 * (mask.name === name) + (sideOf(mask.ones) === side);
  const mask = content.masks.reduce((best, other) => (score(other) > score(best) ? other : best));
  edit({ ...opening(mask, state.k), flips: 0, ...picked() });
}

async function openLink(link) {
  const carried = await caseIn(link).catch(() => null);
  if (!carried) return update({ notice: DAMAGED });
  const notice = "The link’s case is open. Undo brings back your own.";
  edit({ ...carried, step: Math.max(2, state.step), source: "tree", flips: 0, notice });
}

/** Open the case in the address, once: a reload then keeps what was done with it. */
export function followAddress() {
  if (!isLink(location.hash)) return;
  openLink(location.hash);
  history.replaceState(null, "", location.href.split("#")[0]);
}

export const toolbar = {
  actions: {
    maskName: (name) => open(name, sideOf(state.mask)),
    maskSide: (side) => open(ready()?.name ?? content.masks[0].name, side),
    k(k) {
      const untouched = same(ready()?.opening[state.k].data, state.data);
      edit({ k, rank: k, ...(untouched && { data: ready().opening[k].data }) });
    },
    readyData: (name) => edit({ data: READY_DATA[name](state), ...picked() }),
    source: (chosen) => update({ source: chosen, fitted: [] }),
    undo,
    async makeLink() {
      byId("link").value = await linkTo(state);
      byId("link").select();
    },
    openLink: () => openLink(byId("link").value),
  },
  show() {
    const observed = sum(state.mask.flat());
    return {
      maskName: ready()?.name ?? null,
      maskSide: sideOf(state.mask),
      isReady: Boolean(ready()),
      sampledFrom: ready()?.sampled_from,
      canUndo: state.history.length > 0,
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
