// Going from one case to another. The student has a case for each ready mask, and may borrow others.

import { button, byId, replace } from "../../../../protocols/pages/scripts/dom.js";
import { same } from "../maths/matrix.js";
import { firstRecord, freshRecord, nameOf, opening } from "./cases.js";
import { edit } from "./history.js";
import { CASE, pick, RECORD } from "./schema.js";
import { shelf, shelve, state, update } from "./state.js";

const NATURAL = new Intl.Collator("en", { numeric: true });

function showCase(name, record, others = {}) {
  const own = record.borrowed ? state.own : name;
  update({ ...record, shown: name, own, marked: [], notice: "", ...others });
}

/** The first of "link 1", "link 2" and so on that is no case's name. */
export function unusedName(kind) {
  let count = 1;
  while (shelf.has(`${kind} ${count}`)) count++;
  return `${kind} ${count}`;
}

/** Show the student's case on a ready mask. If it is shown already, put back the mask that was painted over. */
export function showReady(ready, others) {
  const name = nameOf(ready);
  if (name === state.shown) {
    const notice = `The mask “${ready.name}” has replaced the one that you painted. Undo brings yours back.`;
    if (!same(state.mask, ready.ones)) edit({ mask: ready.ones }, { ...others, notice });
    return;
  }
  const record = shelf.get(name) ?? freshRecord(opening(ready, state.k));
  const notice = same(record.mask, ready.ones)
    ? ""
    : `This is the mask that you painted from “${ready.name}”.`;
  showCase(name, record, { ...others, notice });
}

/** Show someone else's case beside the student's own. It replaces only a borrowed case that is not `kept`. */
export function borrow(kind, given, { kept, ...others }) {
  if (!shelf.has(state.shown)) shelve(state.shown, pick(RECORD, state)); // so that there is a case to go back to
  const alike = [...shelf].filter(([name]) => name.startsWith(kind));
  const copy = alike.find(([, record]) => same(pick(CASE, record), given));
  const [name] = alike.find(([, record]) => !record.kept) ?? [unusedName(kind)];
  const record = { ...freshRecord(given), borrowed: true, kept, source: "tree" };
  showCase(...(copy ?? [name, record]), others);
}

export const showOwn = () => showCase(state.own, shelf.get(state.own) ?? firstRecord());

/** Offer each other case that holds work, or that came by a link. Return their number. */
export function drawShelf() {
  const others = [...shelf.keys()].filter((name) => name !== state.shown && shelf.get(name).kept);
  others.sort((a, b) => shelf.get(a).borrowed - shelf.get(b).borrowed || NATURAL.compare(a, b));
  const offer = (name) => button(name, () => showCase(name, shelf.get(name)), {}, name);
  if (byId("shelf").dataset.names !== `${others}`) replace(byId("shelf"), others.map(offer));
  byId("shelf").dataset.names = others;
  return others.length;
}
