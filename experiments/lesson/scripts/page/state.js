// The one state of the page, its history for Undo, and its copy in the browser's storage.

import { opening } from "./cases.js";
import { content } from "./content.js";
import { caseOf, workOf } from "./schema.js";

const KEY = `protile-lesson-${content.id}`;
const MOST_UNDONE = 200;

const fresh = () => ({
  ...opening(content.masks[0], content.ks[0]),
  step: 1,
  done: [],
  answers: {},
  pictureRank: content.picture.k,
  flips: 0,
  source: "rows",
  fitted: [],
  placed: 0,
  budget: content.budgets[1], // in step 7, the rank over k
  theirs: "protocol" in content.masks[0],
  // The rest does not survive a reload.
  history: [],
  notice: "",
  tool: "data",
  brush: 9,
  speaker: 0,
  marked: [],
  cell: [0, 0],
  sorted: false,
});

export const state = fresh();
const listeners = [];
export const onChange = (listener) => listeners.push(listener);

/** Change the state, show it and save it. Values are replaced and never changed in place. */
export function update(changes) {
  Object.assign(state, changes);
  for (const listener of listeners) listener();
  try {
    localStorage.setItem(KEY, JSON.stringify(workOf(state)));
  } catch {
    // A notebook's frame or a private window has no storage, and the lesson works without it.
  }
}

/** The changes that mark a step's task as done, which shows its explanation. */
export const achieved = (step = state.step) => ({ done: [...new Set([...state.done, step])] });

/** Change the case. `continued` joins this change to the last one, so that one Undo takes back a stroke. */
export function edit(changes, continued = false) {
  const history = continued ? state.history : [...state.history.slice(-MOST_UNDONE), caseOf(state)];
  const { mask } = { ...state, ...changes };
  const cell = mask[state.cell[0]]?.[state.cell[1]] === undefined ? [0, 0] : state.cell;
  update({ history, cell, marked: [], fitted: [], notice: "", ...changes });
}

export function undo() {
  if (state.history.length) edit({ ...state.history.at(-1), history: state.history.slice(0, -1) });
}

export const restart = () => update(fresh());

/** Take up the work of the last visit, if there was one. */
export function resume() {
  let saved = null;
  try {
    saved = localStorage.getItem(KEY);
    update(saved ? workOf(JSON.parse(saved)) : {});
  } catch {
    update({
      ...fresh(),
      notice: saved ? "Your saved work could not be read, so the lesson starts afresh." : "",
    });
  }
}
