// What the saved work and a link may hold. Both come from outside, so nothing in them is trusted.

import { shapeOf } from "../maths/matrix.js";
import { isLeaf, rootOf, SIDES, speak } from "../maths/trees.js";
import { content } from "./content.js";

export const MOST_FLIPS = 10000;
export const OPENING_BUDGET = content.budgets[1];
const MOST_VALUE = 1e6;

const whole = (least, most) => (x) => Number.isInteger(x) && least <= x && x <= most;
const oneOf = (options) => (x) => options.includes(x);
const listOf = (valid) => (list) => Array.isArray(list) && list.every(valid);
const record = (valid) => (x) => x?.constructor === Object && Object.values(x).every(valid);
const side = whole(1, content.most_side);
const matrixOf = (valid) => (rows) =>
  listOf(listOf(valid))(rows) &&
  side(rows.length) &&
  rows.every((row) => side(row.length) && row.length === rows[0].length);

const flag = oneOf([true, false]);
const text = (x) => typeof x === "string";

/** A case, as a link carries it. */
export const CASE = {
  mask: matrixOf(oneOf([0, 1])),
  data: matrixOf((x) => Number.isFinite(x) && Math.abs(x) <= MOST_VALUE),
  k: oneOf(content.ks),
  splits: listOf((split) => whole(0, 1)(split?.speaker) && listOf(Number.isInteger)(split.ones)),
  buckets: whole(2, content.most_side),
  rank: side,
  budget: oneOf(content.budgets), // in step 7, the rank over k
};

const step = whole(1, document.querySelectorAll("main > section").length);
const edits = listOf((edit) => step(edit.step) && Object.keys(edit.values).every((part) => part in CASE));

/** A case with all that is saved beside it. It is `kept` in view if it holds work, or came by a link. */
export const RECORD = {
  ...CASE,
  flips: whole(0, MOST_FLIPS),
  source: oneOf(["tree", "coin", "good", "rows"]),
  fitted: listOf(Number.isInteger),
  past: edits,
  future: edits,
  borrowed: flag,
  kept: flag,
};

/** What belongs to no one case. All tabs share it. */
export const PROGRESS = {
  step,
  own: text,
  done: listOf(Number.isInteger),
  answers: record(text),
  drafts: record(text),
  pictureRank: side,
  placed: whole(0, 10),
  theirs: flag,
};

/** What one tab shows. A new tab starts from the last `step` and `own` that any tab saved. */
export const VIEW = { step, own: text, shown: text };

/** Whether each split parts the rows, or the columns, of a leaf in two. */
function grows({ mask, splits }) {
  const tree = [rootOf(mask)];
  return splits.every(({ node, speaker, ones }) => {
    if (!whole(0, tree.length - 1)(node) || !isLeaf(tree[node])) return false;
    const lines = tree[node][SIDES[speaker]];
    const message = (line) => +ones.includes(line);
    return ones.every((line) => lines.includes(line)) && speak(tree, node, { speaker, message }).length === 2;
  });
}

export const pick = (fields, from) => Object.fromEntries(Object.keys(fields).map((key) => [key, from[key]]));
export const isValid = (fields, from) => Object.entries(fields).every(([key, allows]) => allows(from[key]));
export const validParts = (fields, from) =>
  Object.fromEntries(Object.entries(pick(fields, from)).filter(([key, value]) => fields[key](value)));

function checked(fields, from) {
  if (!isValid(fields, from) || `${shapeOf(from.mask)}` !== `${shapeOf(from.data)}` || !grows(from))
    throw new Error("damaged");
  return pick(fields, from);
}

/** The case in a link or a state. It throws if that is damaged. A link of protile 0.1 has no budget. */
export const caseOf = (from) => checked(CASE, { budget: OPENING_BUDGET, ...from });

/** A saved record. It throws if that is damaged, or if Undo or Redo would damage it. */
export function recordOf(from) {
  const saved = checked(RECORD, from);
  for (const { values } of [...saved.past, ...saved.future]) caseOf({ ...saved, ...values });
  return saved;
}
