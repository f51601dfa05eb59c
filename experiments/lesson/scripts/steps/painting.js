// Step 2: the student's own mask and data.

import { byId } from "../../../../protocols/pages/scripts/dom.js";
import { largest, minus, shapeOf } from "../maths/matrix.js";
import { atMost, costsByRank, heuristic } from "../maths/proof.js";
import { rootOf } from "../maths/trees.js";
import { drawByRank } from "../page/charts.js";
import { best, problem, proof, source } from "../page/derived.js";
import { easel } from "../page/easel.js";
import { drawGrid } from "../page/figures.js";
import { heat, masked } from "../page/looks.js";
import { state } from "../page/state.js";

const drawEasel = easel(byId("easel"), () => state.tool);

export const paintingStep = {
  show() {
    const { z, mask, mass, terms } = problem();
    const most = Math.min(...shapeOf(mask));
    const rank = Math.min(state.rank, most);
    const answer = heuristic(problem(), rank);
    const costs = costsByRank(terms, z, mask);
    const top = largest(z);
    drawEasel(top);
    const errors = masked(mask, heat(minus(z, answer.matrix), top));
    drawGrid(byId("answer"), rootOf(mask), heat(answer.matrix, top), { ruled: true });
    drawGrid(byId("errors"), rootOf(mask), errors, { ruled: true });
    const lines = [
      { name: "cost(L)", kind: "solid", costs },
      { name: `cost(H), at rank ${state.k}`, kind: "dashed", costs: costs.map(() => best().cost) },
    ];
    drawByRank(byId("own-costs"), lines, rank, Math.max(best().cost, ...costs.slice(1)) || mass);
    const { rank: proofRank, answer: proved, inside, missed } = proof();
    return {
      most,
      rank,
      cost: answer.cost,
      distance: answer.distance,
      tied: answer.tied,
      best: best().cost,
      catchesUp: costs.findIndex((cost, r) => r > 0 && atMost(cost, best().cost, mass)),
      compared: state.done.includes(5) || state.done.includes(6),
      [source() === "good" ? "goodCoin" : source()]: true,
      proofRank,
      proofCost: proved.cost,
      proofTied: proved.tied,
      inside,
      missed,
    };
  },
};
