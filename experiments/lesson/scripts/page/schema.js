// What the saved work and a link may hold. Both come from outside, so nothing in them is trusted.

import { shapeOf } from "../maths/matrix.js";
import { isLeaf, rootOf, SIDES, speak } from "../maths/trees.js";
import { content } from "./content.js";

export const MOST_FLIPS = 10000;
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

const CASE = {
  mask: matrixOf(oneOf([0, 1])),
  data: matrixOf((x) => Number.isFinite(x) && Math.abs(x) <= MOST_VALUE),
  k: oneOf(content.ks),
  splits: listOf((split) => whole(0, 1)(split?.speaker) && listOf(Number.isInteger)(split.ones)),
  buckets: whole(2, content.most_side),
  rank: side,
};

const PROGRESS = {
  step: whole(1, document.querySelectorAll("main > section").length),
  done: listOf(Number.isInteger),
  answers: record((answer) => typeof answer === "string"),
  pictureRank: side,
  flips: whole(0, MOST_FLIPS),
  source: oneOf(["tree", "coin", "rows"]),
  fitted: listOf(Number.isInteger),
  placed: whole(0, 10),
  budget: oneOf(content.budgets),
  theirs: oneOf([true, false]),
};

/** Whether each split parts the lines of a leaf in two. */
function grows({ mask, splits }) {
  const tree = [rootOf(mask)];
  return splits.every(({ node, speaker, ones }) => {
    if (!whole(0, tree.length - 1)(node) || !isLeaf(tree[node])) return false;
    const lines = tree[node][SIDES[speaker]];
    const message = (line) => +ones.includes(line);
    return ones.every((line) => lines.includes(line)) && speak(tree, node, { speaker, message }).length === 2;
  });
}

const pick = (fields, from) => Object.fromEntries(Object.keys(fields).map((key) => [key, from[key]]));

function checked(fields, from) {
  const valid = Object.entries(fields).every(([key, allows]) => allows(from[key]));
  if (!valid || `${shapeOf(from.mask)}` !== `${shapeOf(from.data)}` || !grows(from))
    throw new Error("damaged");
  return pick(fields, from);
}

/** The part of the state that a link carries and that Undo restores. It throws if that is damaged. */
export const caseOf = (state) => checked(CASE, state);

/** The part of the state that survives a reload. It throws if that is damaged. */
export const workOf = (state) => checked({ ...CASE, ...PROGRESS }, state);
