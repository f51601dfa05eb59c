// The one state of the page. It holds the record of the case that is shown, and the student's progress.
// The shelf holds the records of all cases by name, so showing another case never replaces one.

import { firstRecord, nameOf } from "./cases.js";
import { content } from "./content.js";
import { isValid, PROGRESS, pick, RECORD, recordOf, VIEW } from "./schema.js";
import { eraseAll, news, save, savedView, saveView } from "./storage.js";

const CASE_KEY = "case "; // in the storage, this precedes the name of a case
const FIRST = nameOf(content.masks[0]);
const UNDONE_IF_FULL = 3; // the edits that are saved for Undo, and for Redo, when the storage is nearly full
const UNREADABLE = "Some of your saved work could not be read, so that part starts afresh.";

const fresh = () => ({
  ...firstRecord(),
  step: 1,
  shown: FIRST, // the name of the case on the screen
  own: FIRST, // the name of the last case shown that was not borrowed
  done: [],
  answers: {},
  drafts: {},
  pictureRank: content.picture.k,
  placed: 0,
  theirs: "protocol" in content.masks[0],
  // The rest does not survive a reload.
  notice: "",
  unsaved: false,
  erasing: false,
  tool: "data",
  brush: 9,
  fingerPaints: false,
  speaker: 0,
  marked: [],
  cell: [0, 0],
  sorted: false,
});

export const state = fresh();
export const shelf = new Map();

const listeners = [];
export const onChange = (listener) => listeners.push(listener);

function assign(changes) {
  Object.assign(state, changes);
  if (state.mask[state.cell[0]]?.[state.cell[1]] === undefined) state.cell = [0, 0];
}

/** Put a record on the shelf and in the storage. Return whether it was saved. */
export function shelve(name, record) {
  shelf.set(name, record);
  const shorter = { past: record.past.slice(-UNDONE_IF_FULL), future: record.future.slice(-UNDONE_IF_FULL) };
  return save(CASE_KEY + name, record) || save(CASE_KEY + name, { ...record, ...shorter });
}

/** Change the state, save what changed, and show it. Values are replaced and never changed in place. */
export function update(changes) {
  assign(changes);
  const names = Object.keys(changes);
  const saved = names.filter((name) => name in PROGRESS).map((name) => save(name, state[name]));
  if (names.some((name) => name in RECORD)) saved.push(shelve(state.shown, pick(RECORD, state)));
  if (saved.includes(false)) state.unsaved = true;
  saveView(pick(VIEW, state));
  for (const listener of listeners) listener();
}

/** The changes that mark a step's task as done, which shows its explanation. */
export const achieved = (step = state.step) => ({ done: [...new Set([...state.done, step])] });

export function erase() {
  eraseAll();
  shelf.clear();
  assign({ ...fresh(), unsaved: state.unsaved });
}

/** Read what is new in the storage. Cases go on the shelf, and the progress is returned. */
function read(pairs) {
  const progress = {};
  for (const [name, text] of pairs) {
    try {
      const value = JSON.parse(text);
      if (name.startsWith(CASE_KEY)) {
        const title = name.slice(CASE_KEY.length);
        if (value === null) shelf.delete(title);
        else shelf.set(title, recordOf(value));
      } else if (name in PROGRESS) {
        progress[name] = value ?? fresh()[name];
        if (!PROGRESS[name](progress[name])) throw new Error("damaged");
      }
    } catch {
      delete progress[name];
      progress.notice = UNREADABLE;
    }
  }
  return progress;
}

/** Take the shown case from the shelf. If it is not there, the student's own stands in for it. */
function takeShown() {
  const own = shelf.has(state.own) ? state.own : FIRST;
  const shown = shelf.has(state.shown) ? state.shown : own;
  const record = shelf.get(shown) ?? firstRecord();
  if (record.splits !== state.splits) state.marked = [];
  assign({ ...record, shown, own });
}

/** Take up what other tabs have saved, but stay on this tab's step and case. Return whether there was any. */
export function catchUp() {
  const pairs = news();
  if (!pairs.length) return false;
  assign({ ...read(pairs), ...pick(VIEW, state) });
  takeShown();
  return true;
}

/** Take up the last visit. A reloaded tab shows what it showed, and a new one the student's own case. */
export function resume() {
  assign(read(news()));
  const view = savedView();
  assign(isValid(VIEW, view) ? pick(VIEW, view) : { shown: state.own });
  takeShown();
}
