// Finding a row, a column or a slice by a part of its label, or a cell by a part of each of its labels.

import { byId, element } from "../../../protocols/pages/scripts/dom.js";
import { content } from "../../../protocols/pages/scripts/given.js";
import { cellName, names } from "./cells.js";
import { goTo, longest, mostZoom, state } from "./state.js";

const MOST_MATCHES = 8;
const READABLE_LINES = 36; // rows or columns, up to which every label has room
const STROKED = { Ø: "O", Ł: "L", Đ: "D" }; // Unicode does not part these letters from their strokes
const STEPS = { ArrowDown: 1, ArrowUp: -1 };

/** A text without its case, its accents and its spaces. */
const plain = (text) =>
  text
    .normalize("NFKD")
    .toUpperCase()
    .replace(/\s|[\u0300-\u036f]/g, "")
    .replace(/[ØŁĐ]/g, (letter) => STROKED[letter]);
const searchable = names.map((axis) => axis.map(plain));

// A match has `places`, which gives a place for each axis that it names, and counts its `partial` labels.
const wholeFirst = (matches) => matches.sort((a, b) => a.partial - b.partial);

function labelsHolding(text, axis) {
  const holding = [...searchable[axis].keys()].filter((place) => searchable[axis][place].includes(text));
  const partial = (place) => (searchable[axis][place] === text ? 0 : 1);
  return wholeFirst(holding.map((place) => ({ places: { [axis]: place }, partial: partial(place) })));
}

/** Read the text as labels of this axis and the next ones. Labels may hold commas, so each comma is tried. */
function cellsHolding(text, axis) {
  const matches = axis > 0 ? labelsHolding(text, axis).slice(0, MOST_MATCHES + 1) : [];
  for (const { index } of axis + 1 < names.length ? text.matchAll(/,/g) : []) {
    const firsts = labelsHolding(text.slice(0, index), axis).slice(0, MOST_MATCHES + 1);
    const rests = firsts.length ? cellsHolding(text.slice(index + 1), axis + 1) : [];
    for (const first of firsts) {
      for (const { places, partial } of rests)
        matches.push({ places: { ...first.places, ...places }, partial: first.partial + partial });
    }
  }
  return matches;
}

function matchesOf(text) {
  const labels = names.flatMap((_, axis) => labelsHolding(text, axis));
  const unbracketed = text.replace(/^\((.*)\)$/, "$1"); // as the page writes a cell
  const cells = cellsHolding(text, 0);
  return wholeFirst([...labels, ...(cells.length ? cells : cellsHolding(unbracketed, 0))]);
}

const cellOf = ({ places }) => state.cell.map((old, axis) => places[axis] ?? old);

function wordsOf(match) {
  const [axis, ...others] = Object.keys(match.places);
  if (others.length) return [element("small", {}, "cell"), ` ${cellName(cellOf(match))}`];
  return [element("small", {}, content.nouns[axis]), ` ${names[axis][match.places[axis]]}`];
}

export function listenToSearch() {
  const [input, list] = [byId("search").querySelector("input"), byId("matches")];
  let [options, active] = [[], 0];

  function activate(place) {
    active = place;
    for (const [at, option] of options.entries()) option.setAttribute("aria-selected", at === active);
    input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
  }

  function offer(matches, note) {
    options = matches.map((match, place) => {
      const option = element("div", { id: `match${place}`, onclick: () => choose(match) }, ...wordsOf(match));
      option.setAttribute("role", "option");
      return option;
    });
    list.replaceChildren(...options, ...(note ? [element("small", {}, note)] : []));
    input.setAttribute("aria-expanded", options.length > 0);
    activate(0);
  }

  function choose(match) {
    const readable = Math.min(mostZoom, 2 ** Math.ceil(Math.log2(longest / READABLE_LINES)));
    const onTheGrid = 0 in match.places || 1 in match.places;
    const zoom = onTheGrid ? Math.max(state.zoom, readable) : state.zoom;
    if (zoom !== state.zoom) for (const view of state.views) view.corner = null;
    input.value = "";
    offer([]);
    goTo(cellOf(match), { zoom });
  }

  function suggest() {
    const text = plain(input.value);
    const found = text ? matchesOf(text) : [];
    let note = found.length > MOST_MATCHES ? "Type more to see the others." : "";
    if (text && !found.length) note = `No label ${content.sample ? "in the sample " : ""}holds that.`;
    offer(found.slice(0, MOST_MATCHES), note);
  }

  input.addEventListener("input", suggest);
  input.addEventListener("focus", suggest);
  input.addEventListener("blur", () => offer([]));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // so that the field keeps the focus
  input.addEventListener("keydown", (event) => {
    if (event.key in STEPS && options.length) {
      event.preventDefault();
      activate((active + STEPS[event.key] + options.length) % options.length);
    }
    if (event.key === "Enter") options[active]?.click();
    if (event.key !== "Escape") return;
    input.value = "";
    offer([]);
  });
}
