// Editing a case, with Undo and Redo. A case has one history for all steps, in the lists `past` and `future`.
// An edit is {step, values}: the step in which it was made, and the values that would take it back.

import { counted } from "../../../../protocols/pages/scripts/dom.js";
import { same } from "../maths/matrix.js";
import { gesture } from "./gestures.js";
import { state, update } from "./state.js";

const MOST_UNDONE = 100;

const present = (parts) => Object.fromEntries(parts.map((part) => [part, state[part]]));
const settled = () => ({ kept: true, marked: [], fitted: [], notice: "" });
const changesNothing = (values) => same(values, present(Object.keys(values)));

/** Change these `values` of the case, and `others` that Undo leaves alone. Return the new edit, if any. */
export function edit(values, others = {}) {
  if (changesNothing(values)) return update(others);
  const change = { step: state.step, values: present(Object.keys(values)) };
  const past = [...state.past, change].slice(-MOST_UNDONE);
  const own = state.borrowed ? state.own : state.shown;
  update({ ...settled(), ...values, ...others, past, future: [], own });
  return change;
}

let dragged = {}; // the last gesture that edited by dragging, and the edit that it made

/** The same for a stroke or a slider, where all that one gesture changes is one edit. */
export function editByDragging(values, others = {}) {
  const { change } = dragged;
  if (change && change === state.past.at(-1) && dragged.gesture === gesture()) {
    const isBackAtStart = same(values, change.values);
    update({ ...values, ...others, past: isBackAtStart ? state.past.slice(0, -1) : state.past });
  } else dragged = { gesture: gesture(), change: edit(values, others) };
}

/** An edit in words, from the values before it and after it. */
function described(before, after) {
  const number = ["k", "buckets"].find((part) => part in before);
  if (number) return `the change of ${number} from ${before[number]} to ${after[number]}`;
  if ("splits" in before) {
    const added = after.splits.length - before.splits.length;
    return added > 0 ? `${counted(added, "split")} of your tree` : "the clearing of your tree";
  }
  const part = "mask" in before ? "mask" : "data";
  const changed = before[part].flatMap((row, i) => row.filter((x, j) => x !== after[part][i][j]));
  return `the change to ${counted(changed.length, "cell")} of the ${part}`;
}

/** Carry out the last edit of the list `from` in its own step, and put its opposite on the list `to`. */
function travel(from, to, say) {
  if (!state[from].length) return;
  const { step, values } = state[from].at(-1);
  const now = present(Object.keys(values));
  const lists = { [from]: state[from].slice(0, -1), [to]: [...state[to], { step, values: now }] };
  update({ ...settled(), ...values, ...lists, step, notice: `${say(values, now)}, in step ${step}.` });
}

export const undo = () => travel("past", "future", (then, now) => `Undid ${described(then, now)}`);
export const redo = () => travel("future", "past", (then, now) => `Redid ${described(now, then)}`);
