// Step 5: the student fits the tiles one at a time.

import { byId, counted } from "../../../../protocols/pages/scripts/dom.js";
import { cut, largest, minus, range, shapeOf, size, sum } from "../maths/matrix.js";
import { assemble } from "../maths/proof.js";
import { rankOf } from "../maths/svd.js";
import { holds, rootOf } from "../maths/trees.js";
import { drawBar } from "../page/charts.js";
import { best, coinsUsed, problem, proof } from "../page/derived.js";
import { drawGrid } from "../page/figures.js";
import { heat, letter, tiling } from "../page/looks.js";
import { listen } from "../page/pointing.js";
import { achieved, state, update } from "../page/state.js";

const tileAt = (cell) => proof().fitted.findIndex((tile) => holds(tile, cell));
const done = () => state.fitted.filter((tile) => tile in proof().fitted);
const waiting = () => range(proof().fitted.length).filter((tile) => !done().includes(tile));

function fit(tiles) {
  const fitted = [...done().filter((tile) => !tiles.includes(tile)), ...tiles];
  update({ fitted, notice: "", ...(fitted.length === proof().fitted.length && achieved()) });
}

function touch([cell], continued) {
  if (continued) return;
  if (tileAt(cell) >= 0) fit([tileAt(cell)]);
  else update({ notice: "That cell lies in no tile, so L̄ stays zero there." });
}

listen(byId("tiles"), touch, (cell) => (tileAt(cell) < 0 ? "in no tile" : `tile ${letter(tileAt(cell))}`));

export const comparisonStep = {
  actions: {
    fitNext: () => fit(waiting().slice(0, 1)),
    fitAll: () => fit(waiting()),
    unfit: () => update({ fitted: [] }),
  },
  show() {
    const [{ z, mask, mass }, { fitted: tiles, missed, leaked, good }] = [problem(), proof()];
    const [fitted, top] = [done().map((tile) => tiles[tile]), largest(z)];
    const [last, comparison] = [fitted.at(-1), assemble(shapeOf(z), fitted)];
    const chosen = last && ((i, j) => holds(last, [i, j]));
    drawGrid(byId("tiles"), rootOf(mask), tiling(mask, tiles), { chosen });
    const panels = { zeroed: z, comparison, difference: minus(z, comparison) };
    for (const [id, matrix] of Object.entries(panels)) {
      drawGrid(byId(id), rootOf(mask), heat(matrix, top), { chosen, ruled: true });
    }
    const inside = sum(fitted.map((tile) => tile.error));
    const unfitted = sum(waiting().map((tile) => size(tiles[tile].part)));
    drawBar(byId("split"), Object.entries({ inside, missed, unfitted }), mass);
    const rival = (tile) => size(minus(tile.part, cut(best().matrix, tile)));
    return {
      fitted: counted(fitted.length, "tile"),
      begun: fitted.length > 0,
      waiting: waiting().length,
      tiles: tiles.length,
      rank: rankOf(comparison),
      rankAllowed: state.k * fitted.length,
      proofRank: proof().rank,
      distance: size(panels.difference),
      inside,
      missed,
      leaked,
      leak: coinsUsed()?.leak,
      single: coinsUsed()?.single,
      unfitted,
      good,
      best: best().cost,
      allInside: proof().inside,
      ...(last && {
        letter: letter(done().at(-1)),
        shape: `${last.rows.length} × ${last.columns.length}`,
        error: last.error,
        rival: rival(last),
      }),
    };
  },
};
