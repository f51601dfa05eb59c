// Exercises: take an answer, check it, and explain it. The answers and explanations stand in the text.

import { all } from "../../../../protocols/pages/scripts/dom.js";
import { state, update } from "./state.js";

const CLOSE = 0.005; // so that 0.333 passes for 1/3
const answered = new Map(); // the answer that each form shows, so that typing is not overwritten

/** The number in "0.25", "0,25", "1/4", "25%" or "1,000", or NaN. */
function parse(text) {
  const bare = text.replaceAll(/\s/g, "").replace("−", "-");
  const plain = bare.replaceAll(",", /^[1-9]\d*(,\d{3})+$/.test(bare) ? "" : ".");
  const [, top, bottom = 1, percent] = plain.match(/^(-?[\d.]+)(?:\/([\d.]+))?(%)?$/) ?? [];
  return top / bottom / (percent ? 100 : 1);
}

function matches(given, expected) {
  return Number.isInteger(expected) ? given === expected : Math.abs(given - expected) <= CLOSE * expected;
}

function showReply(form) {
  const answer = state.answers[form.id];
  const replies = all("[data-reply]", form);
  const named = (name) => replies.find((reply) => reply.dataset.reply === name);
  const given = parse(answer ?? "");
  const foreseen = replies.find((reply) => matches(given, parse(reply.dataset.reply)));
  const shown = answer !== undefined && (foreseen ?? named(Number.isFinite(given) ? "other" : "unreadable"));
  for (const reply of replies) reply.hidden = reply !== shown;
  form.querySelector("details").hidden = !shown || shown.classList.contains("right");
  form.reset();
  form.elements.answer.value = answer ?? "";
  answered.set(form, answer);
}

export function showReplies(root) {
  for (const form of all("form.exercise", root)) {
    if (answered.get(form) !== state.answers[form.id]) showReply(form);
  }
}

// A sandboxed frame, as in a notebook, submits no forms. So the button and the Enter key are heard instead.
for (const form of all("form.exercise")) {
  const check = (event) => {
    event.preventDefault();
    answered.delete(form); // so that the reply returns even if the answer is the one that was last checked
    update({ answers: { ...state.answers, [form.id]: form.elements.answer.value } });
  };
  form.querySelector("button").addEventListener("click", check);
  form.addEventListener("input", () => {
    for (const reply of all("[data-reply], details", form)) reply.hidden = true; // they spoke of another answer
  });
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.name && check(event));
}
