// Step 1: the heuristic on a picture.

import { byId } from "../../../../protocols/pages/scripts/dom.js";
import { largest, mapCells, zeroed } from "../maths/matrix.js";
import { costsByRank } from "../maths/proof.js";
import { svd, truncate } from "../maths/svd.js";
import { rootOf } from "../maths/trees.js";
import { drawByRank } from "../page/charts.js";
import { content } from "../page/content.js";
import { drawGrid } from "../page/figures.js";
import { grey } from "../page/looks.js";
import { achieved, state, update } from "../page/state.js";

const { data, ones, k } = content.picture;
const z = zeroed(data, ones);
const terms = svd(z);
const costs = costsByRank(terms, data, ones);
const hidden = costsByRank(
  terms,
  data,
  mapCells(ones, (x) => 1 - x),
);
const goal = costs[k] / 10;

export const problemStep = {
  actions: {
    pictureRank: (rank) => update({ pictureRank: rank, ...(costs[rank] <= goal && achieved()) }),
  },
  show() {
    const rank = state.pictureRank;
    for (const [id, matrix] of Object.entries({ whole: data, holed: z, repaired: truncate(terms, rank) })) {
      drawGrid(byId(id), rootOf(ones), grey(matrix, largest(data)));
    }
    const lines = [
      { name: "observed cells: cost(L)", kind: "solid", costs },
      { name: "hidden cells", kind: "dashed", costs: hidden },
    ];
    drawByRank(byId("picture-costs"), lines, rank, Math.max(...hidden));
    return { cost: costs[rank], hidden: hidden[rank], ruined: costs[k] };
  },
};
