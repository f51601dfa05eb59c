// Bringing over the work that protile 0.1 saved. Its key was a hash of everything that the page was given,
// which a later version cannot work out again. So all old work is put on the shelf, and a case is opened
// only if its mask is much like one of this lesson's.

import { same, shapeOf, sum } from "../maths/matrix.js";
import { freshRecord, nameOf } from "./cases.js";
import { content } from "./content.js";
import { caseOf, PROGRESS, RECORD, validParts } from "./schema.js";
import { unusedName } from "./shelving.js";
import { shelf, shelve, state, update } from "./state.js";
import { isSaved, oldWork, save } from "./storage.js";

const ALIKE = 0.75; // the share of cells in which a painted mask still equals its ready one

/** The share of cells in which two masks agree. */
function agreement(first, second) {
  if (!same(shapeOf(first), shapeOf(second))) return 0;
  const cells = second.flat();
  return sum(first.flat().map((cell, place) => Number(cell === cells[place]))) / cells.length;
}

/** Old work as a record, with the ready mask that it is most like. It is an empty list if it is damaged. */
function converted(work) {
  try {
    const record = { ...freshRecord(caseOf(work)), ...validParts(RECORD, work), kept: true };
    if (record.source === "rows") record.source = "good"; // equal rows were the default, and no choice
    const scores = content.masks.map((ready) => agreement(ready.ones, record.mask));
    const score = Math.max(...scores);
    return [{ work, record, score, ready: content.masks[scores.indexOf(score)] }];
  } catch {
    return [];
  }
}

/** Note that no old work is wanted any more. This also finds out whether the browser saves anything. */
export function closeMigration() {
  if (!save("migrated", true)) state.unsaved = true;
}

export function migrate() {
  const found = isSaved("migrated") ? [] : oldWork().flatMap(converted);
  const [closest, ...others] = found.sort((first, second) => second.score - first.score);
  closeMigration();
  if (!closest) return;
  const fits = closest.score >= ALIKE && !shelf.has(nameOf(closest.ready));
  for (const { record } of fits ? others : found) shelve(unusedName("earlier work"), record);
  const progress = validParts(PROGRESS, closest.work);
  if (fits) {
    const name = nameOf(closest.ready);
    update({ ...progress, ...closest.record, shown: name, own: name });
  } else {
    const notice = "Work from an older lesson is kept among your other cases, from step 2 on.";
    update({ answers: { ...progress.answers, ...state.answers }, notice });
  }
}
