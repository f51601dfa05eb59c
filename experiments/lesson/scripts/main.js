// Show one step at a time, and hand each control to the action that it names.

import { all, byId, element, fill } from "../../../protocols/pages/scripts/dom.js";
import { steadySliders } from "../../../protocols/pages/scripts/sliders.js";
import { showReplies } from "./page/exercises.js";
import { redo, undo } from "./page/history.js";
import { findGoodCoin } from "./page/luck.js";
import { migrate } from "./page/migration.js";
import { followAddress, sharing } from "./page/sharing.js";
import { achieved, catchUp, onChange, resume, state, update } from "./page/state.js";
import { toolbar } from "./page/toolbar.js";
import { blackboardStep } from "./steps/blackboard.js";
import { breakingStep } from "./steps/breaking.js";
import { chainStep } from "./steps/chain.js";
import { comparisonStep } from "./steps/comparison.js";
import { flippingStep } from "./steps/flipping.js";
import { paintingStep } from "./steps/painting.js";
import { problemStep } from "./steps/problem.js";
import { rectanglesStep } from "./steps/rectangles.js";

const STEPS = [
  problemStep,
  paintingStep,
  rectanglesStep,
  flippingStep,
  comparisonStep,
  chainStep,
  breakingStep,
  blackboardStep,
];
const sections = all("main > section");

const focusTitle = () => sections[state.step - 1].querySelector("h2").focus({ preventScroll: true });

function go(step) {
  if (!sections[step - 1]) return;
  update({ step, notice: "", marked: [] });
  scrollTo(0, 0);
  focusTitle();
}

/** Undo or redo. If that shows another step, the focus stays on the control unless the control is now hidden. */
function travel(action) {
  const [left, focused] = [state.step, document.activeElement];
  action();
  if (state.step === left) return;
  scrollTo(0, 0);
  if (!focused.offsetParent) focusTitle();
}

const ACTIONS = {
  ...toolbar.actions,
  ...sharing.actions,
  go,
  undo: () => travel(undo),
  redo: () => travel(redo),
  findGoodCoin,
  skip: () => update(achieved()),
};

function show() {
  const [section, step] = [sections[state.step - 1], STEPS[state.step - 1]];
  for (const other of sections) other.hidden = other !== section;
  for (const [place, tab] of all("nav button").entries()) {
    tab.ariaCurrent = place + 1 === state.step ? "step" : null;
    tab.classList.toggle("done", state.done.includes(place + 1));
  }
  for (const [place, words] of all("#words > dl").entries()) words.hidden = place >= state.step;
  const onCase = section.classList.contains("on-case");
  const shared = { ...state, ...toolbar.show(), onCase, explained: state.done.includes(state.step) };
  fill(byId("case"), shared);
  fill(section, { ...shared, ...step.show() }, onCase ? shared.mass : 1);
  fill(byId("sharing"), shared);
  showReplies(section);
  sharing.show();
}

/** A control with no action of its own sets the part of the state that it names. */
function act(name, value, control) {
  const action = STEPS[state.step - 1].actions?.[name] ?? ACTIONS[name];
  if (action) action(value, control);
  else update({ [name]: value });
}

steadySliders();
document.addEventListener("click", ({ target, detail }) => {
  const button = target.closest("[data-does]");
  if (detail > 1 && button?.hasAttribute("data-once")) return; // the second click of a double click
  if (button) act(button.dataset.does, JSON.parse(button.value || "null"), button);
});
document.addEventListener("input", ({ target }) => {
  if (!target.dataset.sets) return;
  act(target.dataset.sets, target.type === "checkbox" ? target.checked : JSON.parse(target.value));
});
document.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  const isTyping = event.target.matches("textarea, [type=text]");
  if (isTyping || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
  event.preventDefault();
  act(key === "y" || event.shiftKey ? "redo" : "undo");
});
addEventListener("hashchange", followAddress);

// A tab that was asleep may not have heard of another tab's work, so it also looks before each action.
// Drawing waits until the action is over, since it would reset the control that is being used.
for (const name of ["storage", "pageshow", "focus", "pointerdown", "keydown", "click", "input"]) {
  addEventListener(name, () => catchUp() && setTimeout(show), { capture: true });
}

// The list of words is made from the definitions in the text, so the two cannot drift apart.
for (const section of sections) {
  const entry = (word) => [element("dt", {}, word.textContent), element("dd", {}, word.title)];
  byId("words").append(element("dl", {}, ...all("dfn", section).flatMap(entry)));
}
onChange(show);
resume();
migrate();
update({});
followAddress();
