// A card grows to hold its words, and does not shrink again. Otherwise the grids below it would jump about
// while the mouse passes over them.

import { all } from "../../../protocols/pages/scripts/dom.js";

const CARDS = ".chance, .several :is(.talk, .reach, .branches)";

export function keepRoom(section) {
  const cards = all(CARDS, section);
  const heights = cards.map((card) => card.getBoundingClientRect().height);
  for (const [place, card] of cards.entries()) card.style.minHeight = `${heights[place]}px`;
}

/** Start afresh, once the page is laid out in another way. */
export function freeRoom() {
  for (const card of all(".chance, .talk, .reach, .branches")) card.style.minHeight = "";
}
