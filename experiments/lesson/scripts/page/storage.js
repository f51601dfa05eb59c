// The browser's storage. Each part of the work has a key of its own, so a tab writes only what it changed.
// A notebook's frame has no storage, and there every use of it throws. The lesson works without it.

import { content } from "./content.js";

const PREFIX = `protile-lesson-${content.id}/`;
const OLD_KEY = /^protile-lesson-[0-9a-f]{16}$/; // under which protile 0.1 kept all of a lesson's work

const seen = new Map(); // for each name, the text that this tab last read or wrote

function attempt(use, otherwise) {
  try {
    return use();
  } catch {
    return otherwise;
  }
}

const keys = () => attempt(() => Object.keys(localStorage), []);
const ownKeys = () => keys().filter((key) => key.startsWith(PREFIX));

/** Store a value for all tabs and for later visits. Return whether that worked. */
export function save(name, value) {
  const text = JSON.stringify(value);
  return attempt(() => {
    if (text !== seen.get(name)) localStorage.setItem(PREFIX + name, text);
    seen.set(name, text);
    return true;
  }, false);
}

/** The pairs [name, JSON text] that this tab has not seen yet. The text is null if it was erased. */
export function news() {
  const names = new Set([...seen.keys(), ...ownKeys().map((key) => key.slice(PREFIX.length))]);
  const pairs = [...names].map((name) => [name, localStorage.getItem(PREFIX + name)]);
  const changed = pairs.filter(([name, text]) => text !== seen.get(name));
  for (const [name, text] of changed) seen.set(name, text);
  return changed;
}

export const isSaved = (name) => Boolean(seen.get(name));

export function eraseAll() {
  for (const key of ownKeys()) localStorage.removeItem(key);
  seen.clear();
}

/** What one tab shows is its own affair, and has to last only across a reload. */
export const saveView = (view) => attempt(() => sessionStorage.setItem(PREFIX, JSON.stringify(view)));
export const savedView = () => attempt(() => JSON.parse(sessionStorage.getItem(PREFIX))) ?? {};

/** The work that protile 0.1 saved, for any lesson. It is only ever read. */
export const oldWork = () =>
  keys()
    .filter((key) => OLD_KEY.test(key))
    .sort()
    .map((key) => attempt(() => JSON.parse(localStorage.getItem(key))));
