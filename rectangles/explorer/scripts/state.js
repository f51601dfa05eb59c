// What the reader is looking at, and the address that holds it.

import { content } from "../../../protocols/pages/scripts/given.js";
import { lengths, placeIn } from "./cells.js";

const FEWEST_LINES = 4;
const ORDERS = ["given", "regrouped"];
const SPOTLIGHTS = content.fits ? ["tiles", "missed", "leaked"] : [];
const ADDRESS_DELAY = 320; // milliseconds, since browsers limit how often the address may change

export const longest = Math.max(lengths[0], lengths[1]);
export const mostZoom = 2 ** Math.max(0, Math.floor(Math.log2(longest / FEWEST_LINES)));

/**
 * `cell` is the cell that is kept, and `hover` one that the mouse is passing over. Each protocol has a view:
 * the place of its `coin` among those held, the node that is `picked`, the `corner` of the zoomed window,
 * and in `folds` how many children each node shows, where the reader has chosen that.
 * Of the protocols of several budgets, only those at the places `budget` and `beside` are open.
 * `spotlight` names the only kind of cells that is lit.
 */
const opening = () => ({
  cell: content.cell,
  hover: null,
  regrouped: content.regrouped,
  running: false,
  zoom: 1,
  budget: content.opened,
  beside: null,
  spotlight: null,
  views: content.boards.map((board) => ({ coin: board.first, picked: null, corner: null, folds: {} })),
});

export const state = opening();
export const followed = () => state.hover ?? state.cell;
export const isOpen = (place) => !content.budgets || place === state.budget || place === state.beside;

const listeners = [];
export const onChange = (listener) => listeners.push(listener);

let timer;
export function update(changes = {}) {
  Object.assign(state, changes);
  for (const listener of listeners) listener();
  if (timer === undefined) timer = setTimeout(writeAddress, ADDRESS_DELAY);
}

/** Follow another cell. Each zoomed window stays where it is, unless it would lose the cell. */
export function goTo(cell, changes = {}) {
  for (const view of state.views) Object.assign(view, { picked: null, seeking: true });
  update({ cell, hover: null, ...changes });
}

export function showCoin(place, coin, changes = {}) {
  Object.assign(state.views[place], { coin, picked: null, folds: {}, seeking: state.regrouped });
  update(changes);
}

/** Change the order or the zoom, with the cell in the middle of each window. */
export function rearrange(changes) {
  for (const view of state.views) view.corner = null;
  update(changes);
}

export const zoomBy = (factor) => rearrange({ zoom: Math.min(mostZoom, Math.max(1, state.zoom * factor)) });

function address() {
  const indices = state.cell.map((place, axis) => content.sides[axis][place]);
  const parts = [`cell=${indices}`];
  parts.push(`order=${ORDERS[+state.regrouped]}`);
  if (state.running) parts.push("running");
  if (state.zoom > 1) parts.push(`zoom=${state.zoom}`);
  if (state.spotlight) parts.push(`lit=${state.spotlight}`);
  if (content.budgets) parts.push(`budget=${content.budgets[state.budget]}`);
  if (state.beside !== null) parts.push(`beside=${content.budgets[state.beside]}`);
  for (const [place, { coin, picked, corner, folds }] of state.views.entries()) {
    if (!isOpen(place)) continue;
    const [board, suffix] = [content.boards[place], place ? place + 1 : ""];
    if (board.flips) parts.push(`coin${suffix}=${encodeURIComponent(board.names[coin])}`);
    if (picked !== null) parts.push(`node${suffix}=${picked}`);
    if (state.zoom > 1 && corner) parts.push(`corner${suffix}=${corner}`);
    if (Object.keys(folds).length) parts.push(`folds${suffix}=${Object.entries(folds)}`);
  }
  return `#${parts.join("&")}`;
}

function writeAddress() {
  timer = undefined;
  if (location.protocol === "about:" || location.hash === address()) return; // a notebook's frame has none
  history.replaceState(null, "", address());
}

/** Take the view from the address. Gives the names of its parts that do not fit this page. */
export function readAddress(url) {
  const [given, fresh, unknown] = [new URLSearchParams(new URL(url).hash.slice(1)), opening(), []];

  function read(name, meaning) {
    if (!given.has(name)) return undefined;
    const numbers = given
      .get(name)
      .split(",")
      .map((text) => (/^\d+$/.test(text) ? Number(text) : -1));
    const value = meaning(numbers, given.get(name));
    if (value === undefined) unknown.push(`${name}=${given.get(name).slice(0, 40)}`);
    return value;
  }
  const valid = (value, condition) => (condition ? value : undefined);

  fresh.cell =
    read("cell", (indices) => {
      const cell = content.sides.map((side, axis) => placeIn(side, indices[axis]));
      return valid(cell, indices.length === cell.length && !cell.includes(-1));
    }) ?? fresh.cell;
  fresh.regrouped =
    read("order", (_, name) => valid(name === ORDERS[1], ORDERS.includes(name))) ?? fresh.regrouped;
  fresh.zoom = read("zoom", ([zoom]) => valid(zoom, zoom <= mostZoom && Math.log2(zoom) % 1 === 0)) ?? 1;
  fresh.spotlight = read("lit", (_, name) => valid(name, SPOTLIGHTS.includes(name))) ?? null;
  for (const name of ["budget", "beside"]) {
    const place = read(name, ([amount]) =>
      valid(content.budgets?.indexOf(amount), content.budgets?.includes(amount)),
    );
    fresh[name] = place ?? fresh[name];
  }
  for (const [place, view] of fresh.views.entries()) {
    const [board, suffix] = [content.boards[place], place ? place + 1 : ""];
    const coin = read(`coin${suffix}`, (_, name) =>
      valid(board.names.indexOf(name), board.names.includes(name)),
    );
    view.coin = coin ?? view.coin;
    view.picked = read(`node${suffix}`, ([node]) => valid(node, node in board.trees[view.coin])) ?? null;
    view.corner =
      read(`corner${suffix}`, (pair) => valid(pair, pair.length === 2 && !pair.includes(-1))) ?? null;
    const pairs =
      read(`folds${suffix}`, (list) => valid(list, list.length % 2 === 0 && !list.includes(-1))) ?? [];
    for (let at = 0; at < pairs.length; at += 2) view.folds[pairs[at]] = pairs[at + 1];
  }
  update({ ...fresh, running: given.has("running") });
  return unknown;
}
