// Step 6: the student puts the links in order, and gives each its reason.
// `state.placed` counts the right choices: an expression, then its reason, for each link in turn.

import { all, byId } from "../../../../protocols/pages/scripts/dom.js";
import { atMost, shareLeft } from "../maths/proof.js";
import { drawBar } from "../page/charts.js";
import { best, coinsUsed, cover, problem, proof } from "../page/derived.js";
import { achieved, state, update } from "../page/state.js";

const rows = all("#chain > li");
const CHOICES = 2 * (rows.length - 1);
let mistake = null; // the last wrong choice, whose explanation is shown

/** Take the button for choice number `place`. The focus moves on with the task. */
function choose(place, button) {
  const right = place === state.placed;
  mistake = right ? null : { button, placed: state.placed };
  update(right ? { placed: place + 1, ...(place + 1 === CHOICES && achieved()) } : {});
  if (right)
    (all("#choices button").find((next) => next.offsetParent) ?? byId("verdict")).focus({
      preventScroll: true,
    });
}

export const chainStep = {
  actions: {
    choose,
    unchain: () => update({ placed: 0 }),
    skip: () => update({ placed: CHOICES, ...achieved() }),
  },
  show() {
    const { sides, inside, missed, leaked, allowed, good, eps, rank, bound, answer } = proof();
    const [{ mass }, { placed }, witness] = [problem(), state, best().cost];
    const bars = [
      ...sides.slice(0, 3).map((plain) => ({ plain })),
      { inside, missed },
      { inside: witness, leaked, missed },
      { inside: witness, missed: allowed },
    ];
    const top = Math.max(...sides.slice(0, -1), Math.min(bound, mass), 1e-6 * mass); // a huge bound is cut off
    for (const [link, row] of rows.entries()) {
      drawBar(row.querySelector(".bar"), Object.entries(bars[link]), top);
    }
    for (const button of all("#choices button")) button.hidden = +button.value >= 0 && +button.value < placed;
    const wrong = mistake?.placed === placed && mistake.button;
    const each = (name, values) => Object.fromEntries(values.map((value, link) => [name + link, value]));
    return {
      ...each("side", sides),
      ...each(
        "shown",
        sides.map((_, link) => placed >= 2 * link - 1),
      ),
      ...each(
        "reasoned",
        sides.map((_, link) => placed >= 2 * link),
      ),
      ...each(
        "broken",
        sides.map((side, link) => link > 0 && !atMost(sides[link - 1], side, mass)),
      ),
      coin: coinsUsed(),
      allZero: mass > 0 && atMost(sides[2], 0, mass),
      naming: placed < CHOICES && placed % 2 === 0,
      reasoning: placed % 2 === 1,
      complete: placed === CHOICES,
      mistake: wrong ? wrong.dataset.why : "",
      leak: coinsUsed()?.leak,
      single: coinsUsed()?.single,
      vacuous: atMost(shareLeft(rank, cover()) * mass, bound, mass),
      meets: atMost(answer.cost, bound, mass),
      cover: cover(),
      tied: answer.tied,
      proofRank: rank,
      good,
      eps,
      inside,
      missed,
      best: witness,
    };
  },
};
