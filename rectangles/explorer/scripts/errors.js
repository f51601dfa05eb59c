// Errors over the coins: each cell's chance, the sum over the coins so far, and the coins that err on one cell.

import { button, counted, replace } from "../../../protocols/pages/scripts/dom.js";
import { colours, shade } from "../../../protocols/pages/scripts/given.js";
import { drawCells, prepared } from "../../../protocols/pages/scripts/grid.js";
import { sum } from "../../../protocols/pages/scripts/lists.js";
import { kindsIn, lengths, names, offsetOf, ownersIn, WRONG } from "./cells.js";
import { shapeFigure } from "./window.js";

const CELLS_A_FRAME = 2 ** 20;
const MOST_NUMBERED = 16; // rows or columns, up to which a cell has room for a number
const MOST_BARRED = 48;
const MOST_LISTED = 4;
const LARGEST_DENOMINATOR = 1e6;
const ROUNDING = 1e-12;

export const errorColours = colours.rising.slice(0, 42); // the light part, which can carry dark figures
const SHADES = errorColours.map((fill) => prepared({ fill }));
const PERCENT = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 3 });
export const percent = (share) => PERCENT.format(share < ROUNDING ? 0 : share);
const divisor = (a, b) => (b ? divisor(b, a % b) : a);

/** The chance of a cell in words, and how it was measured. Python words those that come from a sample. */
export function chanceOf(board, cell) {
  const [wrong, total] = [board.wrong[offsetOf(cell)], board.total];
  if (!board.exact) {
    const [, chance, chanceNote] = (board.measured[cell] ?? board.sampled[wrong]).match(
      /^(.*?)((?: \(|, ).*)$/,
    );
    return { chance, chanceNote };
  }
  const common = total > 1 ? divisor(total, wrong) : 1;
  const fraction =
    total > common && total / common <= LARGEST_DENOMINATOR ? `${wrong / common}/${total / common} = ` : "";
  return {
    chance: `${fraction}${percent(wrong / total)}`,
    chanceNote: `, exactly, over all ${board.tried}`,
  };
}

/** How much of a cell's chance the coins up to this one make up. */
export function soFar(board, erring, coin) {
  const share = sum(erring.filter((place) => place <= coin).map((place) => board.weights[place]));
  const coins = `${counted(coin + 1, "coin")} of ${board.complete ? "" : "this page's "}${board.names.length}`;
  return `After ${coins}, this cell has ${percent(share)}.`;
}

/**
 * Each cell's weight of the coins that err on it, from the first coin up to some other. A long way is gone
 * a few coins at a time, so `advance` says whether it has arrived.
 */
export function runningSum(board, cell) {
  const sums = new Float64Array(lengths[0] * lengths[1]);
  let count = 0;

  function add(coin, sign) {
    const [tree, weight] = [board.trees[coin], sign * board.weights[coin]];
    const kinds = kindsIn(tree, ownersIn(tree, cell), cell);
    for (let at = 0; at < kinds.length; at++) if (kinds[at] === WRONG) sums[at] += weight;
  }

  function advance(coin) {
    if (coin + 1 < count / 2) {
      sums.fill(0);
      count = 0;
    }
    for (let work = 0; count !== coin + 1 && work < CELLS_A_FRAME; work += sums.length) {
      if (count <= coin) add(count++, 1);
      else add(--count, -1);
    }
    return count === coin + 1;
  }

  return { advance, count: () => count, at: (i, j) => sums[i * lengths[1] + j] };
}

const longerSide = ({ rows, columns }) => Math.max(rows.length, columns.length);
export const hasBars = (lines) => longerSide(lines) > MOST_NUMBERED && longerSide(lines) <= MOST_BARRED;

/** Draw `chance(i, j)` from white at 0 to orange at `top`, and as a number or a bar where there is room. */
export function drawChances(figure, lines, chance, top) {
  const count = longerSide(lines);
  function look(i, j) {
    const value = chance(i, j);
    const share = value < ROUNDING ? 0 : Math.min(1, value / top);
    if (count > MOST_BARRED || !share) return shade(SHADES, share);
    const { fill } = shade(SHADES, share);
    if (count > MOST_NUMBERED) return { fill, level: 0.7 * share };
    return { fill, text: value < 0.005 ? "<1" : `${Math.round(100 * value)}` };
  }
  drawCells(figure, lines, look, { labels: names, cell: lines.cell, ruled: count <= MOST_NUMBERED });
  shapeFigure(figure);
}

/** A mark under the slider for each coin that errs. */
export function drawStrip(canvas, erring, count) {
  Object.assign(canvas, { width: 2000, height: 1 });
  const [pen, width] = [canvas.getContext("2d"), Math.min(24, Math.max(3, 1500 / count))];
  pen.fillStyle = colours.alarm;
  for (const coin of erring)
    pen.fillRect((coin * (canvas.width - width)) / Math.max(1, count - 1), 0, width, 1);
}

/** A long number of a coin keeps its two ends. */
export const shortCoin = (name) => (name.length > 12 ? `${name.slice(0, 5)}…${name.slice(-4)}` : name);

/** The coins that err on a cell, each as a button that shows it. */
export function listErring(list, board, erring, chance, show) {
  if (!board.flips || (!erring.length && !chance)) return replace(list, []);
  if (!erring.length) return replace(list, ["None of the coins on this page errs here."]);
  const most = board.names.at(-1).length > 5 ? 1 : board.exact && board.complete ? MOST_LISTED : 2;
  const buttons = erring.slice(0, most).map((coin) => {
    const name = board.names[coin];
    return button(name, () => show(coin), { title: `Coin ${name}` }, shortCoin(name));
  });
  const where = board.exact && board.complete ? "" : " on this page";
  const rest = erring.length > most ? ` and ${erring.length - most} more${where}` : "";
  return replace(list, [`Wrong with ${erring.length > 1 ? "coins" : "coin"} `, ...buttons, rest]);
}
