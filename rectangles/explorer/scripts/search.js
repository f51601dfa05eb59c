// Finding a row, a column or a slice by a part of its label.

import { button, byId, element } from "../../../protocols/pages/scripts/dom.js";
import { content } from "../../../protocols/pages/scripts/given.js";
import { names } from "./cells.js";
import { goTo, longest, mostZoom, state } from "./state.js";

const MOST_MATCHES = 8;
const READABLE_LINES = 36; // up to which every label has room

const squeezed = (text) => text.toLowerCase().replace(/\s/g, "");
const searchable = names.map((axis) => axis.map(squeezed));

/** Each line whose name holds the text, as [axis, place]. Whole names come first. */
function matchesOf(text) {
  const found = searchable.flatMap((labels, axis) =>
    labels.flatMap((label, place) => (label.includes(text) ? [[axis, place]] : [])),
  );
  const partial = ([axis, place]) => searchable[axis][place] !== text;
  return found.sort((a, b) => partial(a) - partial(b));
}

export function listenToSearch() {
  const [form, list] = [byId("search"), byId("matches")];
  const input = form.querySelector("input");

  function choose([axis, place]) {
    const readable = Math.min(mostZoom, 2 ** Math.ceil(Math.log2(longest / READABLE_LINES)));
    const zoom = axis < 2 ? Math.max(state.zoom, readable) : state.zoom;
    if (zoom !== state.zoom) for (const view of state.views) view.corner = null;
    input.value = "";
    list.replaceChildren();
    input.focus();
    const cell = state.cell.map((old, at) => (at === axis ? place : old));
    goTo(cell, { zoom });
  }

  function suggest() {
    const text = squeezed(input.value);
    const found = text ? matchesOf(text) : [];
    const choices = found.slice(0, MOST_MATCHES).map(([axis, place]) => {
      const words = [element("small", {}, content.nouns[axis]), ` ${names[axis][place]}`];
      return button(`${axis},${place}`, () => choose([axis, place]), {}, ...words);
    });
    let note = found.length > MOST_MATCHES ? `and ${found.length - MOST_MATCHES} more` : "";
    if (text && !found.length) note = `No label ${content.sample ? "in the sample " : ""}holds that.`;
    list.replaceChildren(...choices, ...(note ? [element("small", {}, note)] : []));
  }

  input.addEventListener("input", suggest);
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") list.querySelector("button")?.click();
    if (event.key !== "Escape") return;
    input.value = "";
    suggest();
  });
}
