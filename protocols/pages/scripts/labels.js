// Short forms of long labels, which still tell the labels apart.

const LONGEST = 14; // letters
const [HEAD, TAIL] = [7, 6];
const CONTEXT = 5; // letters of a word that may stay beside its differing part. It must be less than HEAD.

const isLong = (letters) => letters.length > LONGEST;
const headOf = (letters) => letters.slice(0, HEAD).join("");
const tailOf = (letters) => letters.slice(-TAIL).join("");

/** How many letters to cut from the start of each: those that all share, but for the start of a word. */
function sharedStart(group) {
  const [first] = group;
  let shared = 0;
  while (shared < first.length && group.every((letters) => letters[shared] === first[shared])) shared++;
  let cut = shared;
  while (cut > Math.max(0, shared - CONTEXT) && /[\p{L}\p{N}]/u.test(first[cut - 1])) cut--;
  return cut;
}

/** What is left of each label without the start and the end that all of them share. */
function middlesOf(group) {
  const start = sharedStart(group);
  const end = sharedStart(group.map((letters) => letters.slice(start).reverse()));
  return group.map((letters) => letters.slice(start, letters.length - end).join(""));
}

/** A map from each label to its short form. A long one keeps its two ends, or else the part that differs. */
export function shortForms(labels) {
  const forms = new Map(labels.map((label) => [label, label]));
  const long = [...forms.keys()].map((label) => [...label]).filter(isLong);
  const groups = new Map();
  for (const letters of long) {
    const ends = `${headOf(letters)}…${tailOf(letters)}`;
    if (!groups.has(ends)) groups.set(ends, []);
    groups.get(ends).push(letters);
  }
  const [headsDiffer, tailsDiffer] = [headOf, tailOf].map((end) => new Set(long.map(end)).size > 1);
  for (const [ends, group] of groups) {
    if (group.length === 1) {
      forms.set(group[0].join(""), ends);
      continue;
    }
    const middles = middlesOf(group);
    const shortMiddles = shortForms(middles);
    const [head, tail] = [headsDiffer ? headOf(group[0]) : "", tailsDiffer ? tailOf(group[0]) : ""];
    for (const [place, letters] of group.entries()) {
      forms.set(letters.join(""), `${head}…${shortMiddles.get(middles[place])}…${tail}`.replace(/…+/g, "…"));
    }
  }
  return forms;
}
