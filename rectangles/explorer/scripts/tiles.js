// The grid of one coin's tiles. No fact rests on hue: there is always a lightness, a letter or a mark.

import { colours, content, letter, tileColour } from "../../../protocols/pages/scripts/given.js";
import { drawCells, isDark, prepared, scaled, stroke } from "../../../protocols/pages/scripts/grid.js";
import { holds, kindsIn, lengths, names, outputOf, WRONG } from "./cells.js";
import { shapeFigure } from "./window.js";

const LEAST_LETTER = 20; // pixels of the canvas, as is the next
const LEAST_OUTLINED = 10;
const MOST_OUTLINES = 200; // pieces
const MOST_OUTLINES_OF_SMALL_CELLS = 24;
const VEIL = 0.78; // the share of white in the cells outside a node that is picked

const manyOutputs = content.kind === "outputs";

/** The colour of a leaf. With outputs 0 and 1 it follows the tile, and otherwise the output. */
export function leafColour(leaf) {
  if (manyOutputs) return content.fills[outputOf(leaf)];
  return leaf?.tile === undefined || leaf.output === 0 ? undefined : tileColour(leaf.tile);
}

function paler(colour, share) {
  const channels = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return `#${channels
    .map((value) =>
      Math.round(value + share * (255 - value))
        .toString(16)
        .padStart(2, "0"),
    )
    .join("")}`;
}

/** Whether a `spotlight` falls on the cells of one `kind` in a leaf, which may be a tile. */
function isLit(spotlight, isTile, kind) {
  if (spotlight === "missed") return !isTile && kind === WRONG;
  if (spotlight === "leaked") return isTile && kind === WRONG;
  return isTile || !spotlight;
}

/** How the cells of one leaf look where they are `RIGHT`, `WRONG` and `FREE`. */
function looksOf(leaf, veiled, spotlight) {
  const colour = leafColour(leaf);
  const missed = spotlight === "missed" ? colours.gold : colours.paper; // white would not stand out from pale
  const looks = [
    { fill: colour ?? colours.hidden },
    colour ? { fill: colours.alarm, mark: "cross" } : { fill: missed, mark: "hatch" },
    { fill: paler(colour ?? colours.rule, 0.65), text: "·" },
  ];
  return looks.map((look, kind) => {
    const pale = veiled || !isLit(spotlight, Boolean(colour), kind);
    return prepared(pale ? { ...look, fill: paler(look.fill, VEIL), faint: true } : look);
  });
}

/** The window cut into boxes that each lie in one leaf, as [top, left, height, width, leaf]. */
function piecesOf({ rows, columns }, owners, [leastDown, leastAcross]) {
  const [pieces, width] = [[], columns.length];
  const ownerAt = (p, q) => owners[rows[p] * lengths[1] + columns[q]];
  const freeFrom = new Int32Array(width); // the first row of each column that no piece has taken
  for (let top = 0; top < rows.length; top++) {
    for (let left = 0; left < width; left++) {
      if (freeFrom[left] > top) continue;
      const leaf = ownerAt(top, left);
      let [bottom, right] = [top + 1, left + 1];
      while (right < width && freeFrom[right] <= top && ownerAt(top, right) === leaf) right++;
      for (; bottom < rows.length; bottom++) {
        let q = left;
        while (q < right && ownerAt(bottom, q) === leaf) q++;
        if (q < right) break;
      }
      for (let q = left; q < right; q++) freeFrom[q] = bottom;
      const large = bottom - top >= leastDown && right - left >= leastAcross;
      if (large) pieces.push([top, left, bottom - top, right - left, leaf]);
    }
  }
  return pieces;
}

const edgesOf = ([top, left, height, width]) => [
  [left, top, left + width, top],
  [left, top + height, left + width, top + height],
  [left, top, left, top + height],
  [left + width, top, left + width, top + height],
];

/** Part the pieces by thin lines, and write on each that has room its tile's letter, or its output. */
function namePieces(pen, lines, tree, owners, look) {
  const [down, across] = lines.cell;
  const pieces = piecesOf(lines, owners, [LEAST_OUTLINED / down, LEAST_OUTLINED / across]);
  const coloured = pieces.filter((piece) => leafColour(tree[piece[4]]));
  // Among very small cells of a mask, a white line would look like a row of missed cells.
  if (manyOutputs || Math.min(down, across) >= LEAST_OUTLINED) {
    stroke(pen, scaled(coloured.flatMap(edgesOf), lines.cell), colours.paper, Math.min(4, 1 + down / 12));
  }
  for (const [top, left, height, width, number] of coloured) {
    const text = manyOutputs ? content.outputs[outputOf(tree[number])] : letter(tree[number].tile);
    const room = Math.min(height * down, (1.3 * width * across) / Math.max(1.3, text.length * 0.8));
    const middle = look(lines.rows[top + (height >> 1)], lines.columns[left + (width >> 1)]);
    if (room < LEAST_LETTER || middle.mark || middle.text) continue;
    pen.font = `600 ${Math.round(Math.min(64, Math.max(18, 0.56 * room)))}px system-ui, sans-serif`;
    pen.fillStyle = middle.faint ? colours.rule : isDark(middle.fill) ? colours.paper : colours.ink;
    pen.fillText(text, (left + width / 2) * across, (top + height * 0.52) * down);
  }
}

/** The start and the length of each unbroken run of the `lines` that are `members`. */
function runs(lines, members) {
  const found = [];
  for (const [place, line] of lines.entries()) {
    if (!members[line]) continue;
    if (place && members[lines[place - 1]]) found.at(-1)[1]++;
    else found.push([place, 1]);
  }
  return found;
}

/** Outline a rectangle's pieces, unless the lines would hide them. */
function outlineRectangle(pen, { rows, columns, cell }, [inRows, inColumns]) {
  const [down, across] = [runs(rows, inRows), runs(columns, inColumns)];
  const most = Math.min(...cell) >= LEAST_LETTER ? MOST_OUTLINES : MOST_OUTLINES_OF_SMALL_CELLS;
  if (down.length * across.length > most) return;
  const pieces = down.flatMap(([top, height]) => across.map(([left, width]) => [top, left, height, width]));
  const lines = scaled(pieces.flatMap(edgesOf), cell);
  const thickness = Math.min(8, 4 + Math.min(...cell) / 12);
  stroke(pen, lines, colours.paper, thickness + 6);
  stroke(pen, lines, colours.accent, thickness);
}

/** Mark a rectangle's rows to the right of the grid, and its columns below it. */
function drawGutters(figure, lines, members) {
  for (const [side, axis] of ["rows", "columns"].entries()) {
    const [canvas, length] = [figure.querySelector(`.gutter.${axis}`), lines[axis].length];
    Object.assign(canvas, side ? { width: length, height: 1 } : { width: 1, height: length });
    const pen = Object.assign(canvas.getContext("2d"), { fillStyle: colours.accent });
    for (const [start, count] of runs(lines[axis], members[side])) {
      pen.fillRect(...(side ? [start, 0, count, 1] : [0, start, 1, count]));
    }
  }
}

/** For the rows and for the columns, a 1 for each that reaches a node in the slice of this cell. */
function membersOf(node, cell) {
  return ["rows", "columns"].map((axis, side) => {
    const members = new Uint8Array(lengths[side]);
    if (node && holds(node, cell, 2)) for (const line of node[axis]) members[line] = 1;
    return members;
  });
}

/** Draw the slice of `cell`. If a node is `picked`, all but its rectangle is pale. */
export function drawTiles(figure, lines, { tree, owners, cell, picked, spotlight }) {
  const [kinds, [inRows, inColumns]] = [kindsIn(tree, owners, cell), membersOf(picked, cell)];
  // The looks of each leaf are made when first needed, and stand at the leaf's number plus one.
  const [plain, veiled] = [new Array(tree.length + 1).fill(null), new Array(tree.length + 1).fill(null)];
  const width = lengths[1];
  function look(i, j) {
    const at = i * width + j;
    const looks = picked && !(inRows[i] && inColumns[j]) ? veiled : plain;
    looks[owners[at] + 1] ??= looksOf(tree[owners[at]], looks === veiled, spotlight);
    return looks[owners[at] + 1][kinds[at]];
  }
  const pen = drawCells(figure, lines, look, { labels: names, cell: lines.cell });
  namePieces(pen, lines, tree, owners, look);
  shapeFigure(figure);
}

/** Mark the rectangle of a node. It has a canvas of its own, so that pointing does not redraw the tiles. */
export function drawOutline(figure, lines, node, cell) {
  const [{ width, height }, members] = [figure.querySelector("canvas"), membersOf(node, cell)];
  const pen = Object.assign(figure.querySelector(".outline"), { width, height }).getContext("2d");
  pen.lineCap = "square";
  outlineRectangle(pen, lines, members);
  drawGutters(figure, lines, members);
}
