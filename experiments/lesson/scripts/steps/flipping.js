// Step 4: one coin's tiles, and what many coins do.

import { byId, counted } from "../../../../protocols/pages/scripts/dom.js";
import { drawTree, transcript } from "../../../../protocols/pages/scripts/treeview.js";
import { range, shapeOf, sum } from "../maths/matrix.js";
import { losses } from "../maths/proof.js";
import { leafAt, rootOf, SIDES, tilesOf } from "../maths/trees.js";
import { drawChart } from "../page/charts.js";
import { labelsFor } from "../page/content.js";
import { best, coinTree, counts, lecturers, problem, protocol, ready } from "../page/derived.js";
import { drawGrid } from "../page/figures.js";
import { editByDragging } from "../page/history.js";
import { chances, hasRoomForNumbers, masked, tiling } from "../page/looks.js";
import { listen } from "../page/pointing.js";
import { MOST_FLIPS } from "../page/schema.js";
import { achieved, state, update } from "../page/state.js";

const MANY = 100;
const POINTS = 200;

const percent = (rate) => `${Math.round(100 * rate)}%`;

/** The order in which each of the tiles' rows and columns come together, as far as they can. */
function sortedBy(tiles) {
  const order = (side) => {
    const pattern = (line) => tiles.map((tile) => +tile[side].includes(line)).join("");
    const mostlyIn =
      2 * sum(tiles.map((tile) => tile[side].length)) > tiles.length * rootOf(state.mask)[side].length;
    return rootOf(state.mask)[side].sort(
      (a, b) => (mostlyIn ? 1 : -1) * pattern(a).localeCompare(pattern(b)),
    );
  };
  return { rows: order("rows"), columns: order("columns") };
}

function drawAverage(shares, eps) {
  const place = (flips) => Math.log(flips) / Math.log(MOST_FLIPS);
  const counts = [
    ...new Set(range(POINTS + 1).map((point) => Math.round(shares.length ** (point / POINTS)))),
  ];
  const points = shares.length
    ? counts.map((flips) => [place(flips), sum(shares.slice(0, flips)) / flips])
    : [];
  drawChart(byId("average"), {
    lines: [
      { name: "average so far", kind: "solid", points: [...points.slice(0, 1), ...points] },
      {
        name: state.done.includes(4) ? "ε" : "the promised limit",
        kind: "dashed",
        points: [0, 1].map((x) => [x, eps]),
      },
    ],
    ticks: [1, 100, MOST_FLIPS].map((flips) => [place(flips), flips]),
    top: Math.min(1, Math.max(2 * eps, ...points.map(([, share]) => share))) || 1,
  });
}

let drawn = null; // the rows and columns, in the order in which they are shown
listen(
  byId("dealt"),
  (cells) => update({ cell: cells.at(-1) }),
  ([i, j]) => (state.mask[i][j] ? "observed" : "hidden"),
  ([p, q]) => [drawn.rows[p], drawn.columns[q]],
);
listen(
  byId("rates"),
  (cells) => update({ cell: cells.at(-1) }),
  ([i, j]) => `wrong for ${percent(counts().rates[i][j])} of the coins`,
);

export const flippingStep = {
  actions: {
    flip(count) {
      const flips = Math.min(MOST_FLIPS, state.flips + count);
      update({ flips, source: "coin", fitted: [], ...(flips >= MANY && achieved()) });
    },
    recount: () => update({ flips: 0, fitted: [] }),
    buckets: (buckets) => editByDragging({ buckets }, { flips: Math.min(1, state.flips) }),
  },
  show() {
    const [{ mask, flips }, tree, { eps, leak, speaker, spoilers }] = [state, coinTree(), protocol()];
    const [tiles, { shares, rates }, labels] = [flips ? tilesOf(tree) : [], counts(), labelsFor(mask)];
    const leaf = leafAt(tree, state.cell);
    drawn = state.sorted ? sortedBy(tiles) : rootOf(mask);
    const chosen = (i, j) => flips > 0 && i === state.cell[0] && j === state.cell[1];
    byId("coin-panels").classList.toggle("large", !hasRoomForNumbers(mask));
    drawGrid(byId("dealt"), drawn, tiling(mask, tiles), { chosen });
    const top = Math.min(1, 2 * Math.max(eps, leak)) || 1;
    const look = chances(rates, top);
    drawGrid(byId("rates"), rootOf(mask), leak ? look : masked(mask, look), { ruled: true, chosen });
    drawTree(byId("coin-tree"), tree, leaf, (node) => update({ cell: [node.rows[0], node.columns[0]] }));
    drawAverage(shares, eps);
    const observed = rates.flatMap((row, i) => row.filter((_, j) => mask[i][j]));
    const cellName = `Row ${labels[0][state.cell[0]]}, column ${labels[1][state.cell[1]]}`;
    const lost = losses(problem(), tiles, best().matrix, protocol());
    return {
      ...lost,
      ...lecturers(),
      offered: ready()?.protocol?.name,
      dealing: !lecturers(),
      mostBuckets: Math.max(state.buckets, shapeOf(mask)[speaker ?? 0]),
      bobDeals: speaker === 1,
      dealtSide: SIDES[speaker],
      spoilers,
      several: spoilers > 1,
      eps,
      leak,
      poor: eps > 0.5,
      single: protocol().single,
      atLimit: flips === MOST_FLIPS,
      barred: !hasRoomForNumbers(mask),
      barTop: percent(top),
      cellRate: percent(rates[state.cell[0]][state.cell[1]]),
      cellName,
      flipped: counted(flips, "coin"),
      talk: `${cellName}: ${transcript(tree, leaf)}`,
      tileCount: counted(tiles.length, "tile"),
      lowest: percent(observed.length && Math.min(...observed)),
      highest: percent(Math.max(0, ...observed)),
      average: flips && sum(shares) / flips,
    };
  },
};
