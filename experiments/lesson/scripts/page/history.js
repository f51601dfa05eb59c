// Editing a case, with Undo and Redo. A case keeps two lists of edits, `past` and `future`.
// An edit is {step, values}: the step in which it was made, and the values that would take it back.

import { state, update } from "./state.js";

const MOST_UNDONE = 100;
const PAINTING = ["mask", "data", "k", "rank"];

/** The parts of the case that each step draws. */
const DRAWN = { 2: PAINTING, 3: ["splits"], 4: ["buckets"], 5: [...PAINTING, "splits"], 7: PAINTING };

const partsOf = (change) => Object.keys(change.values);
const overlap = (first, second) => partsOf(first).some((part) => part in second.values);
const present = (parts) => Object.fromEntries(parts.map((part) => [part, state[part]]));
const settled = () => ({ kept: true, marked: [], fitted: [], notice: "" });

/**
 * Change these `values` of the case, and `others` that Undo leaves alone. `continued` joins this change to
 * the last one, so that one Undo takes back a stroke.
 */
export function edit(values, others = {}, continued = false) {
  const change = { step: state.step, values: present(Object.keys(values)) };
  const past = continued ? state.past : [...state.past, change].slice(-MOST_UNDONE);
  const future = state.future.filter((undone) => !overlap(undone, change));
  update({ ...settled(), ...values, ...others, past, future, own: state.borrowed ? state.own : state.shown });
}

/**
 * The last of these edits that was made in this step, or whose effect this step draws. There is none if a
 * later edit, which the student cannot see here, would be taken back with it.
 */
function inSight(edits) {
  const isDrawn = (part) => DRAWN[state.step]?.includes(part);
  const place = edits.findLastIndex((one) => one.step === state.step || partsOf(one).every(isDrawn));
  if (place < 0 || edits.slice(place + 1).some((later) => overlap(later, edits[place]))) return undefined;
  return edits[place];
}

/** Carry out an edit of the list `from`, and put its opposite on the list `to`. */
function travel(from, to) {
  const change = inSight(state[from]);
  if (!change) return;
  const opposite = { step: change.step, values: present(partsOf(change)) };
  const lists = { [from]: state[from].filter((other) => other !== change), [to]: [...state[to], opposite] };
  update({ ...settled(), ...change.values, ...lists });
}

export const undo = () => travel("past", "future");
export const redo = () => travel("future", "past");
export const canUndo = () => Boolean(inSight(state.past));
export const canRedo = () => Boolean(inSight(state.future));
