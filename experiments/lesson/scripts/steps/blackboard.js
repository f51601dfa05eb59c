// Step 8: the student writes each part of the proof, compares it with ours, and prints or saves their own.

import { all, byId, element } from "../../../../protocols/pages/scripts/dom.js";
import { achieved, state, update } from "../page/state.js";

const LONGEST_FILE_NAME = 50;

const [boxes, nameBox] = [all(".proof textarea"), byId("draft-name")];
const written = (box) => box.value.trim();

for (const box of [nameBox, ...boxes]) {
  box.addEventListener("input", () => {
    update({ drafts: { ...state.drafts, [box.id]: box.value }, ...(boxes.every(written) && achieved()) });
  });
}

/** The student's proof as paragraphs, each with the tag under which it is printed. */
const paragraphs = () => [
  ["h2", document.title],
  ["p", `Name: ${written(nameBox)}`],
  ...boxes.flatMap((box, place) => [
    ["h3", `${place + 1}. ${box.labels[0].textContent}`],
    ["p", written(box) || "(no answer)"],
  ]),
];

/** A proof that is handed in completes the step, even if it leaves a question open. */
const handIn = () => update(boxes.some(written) ? achieved() : {});

export const blackboardStep = {
  actions: {
    printProof() {
      handIn();
      print();
    },
    saveProof() {
      handIn();
      const text = paragraphs().map(([, words]) => `${words}\n`);
      const href = URL.createObjectURL(new Blob([text.join("\n")], { type: "text/plain;charset=utf-8" }));
      const words = written(nameBox).match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
      const name = [...["proof", ...words].join("-")].slice(0, LONGEST_FILE_NAME).join("");
      element("a", { href, download: `${name}.txt` }).click();
    },
  },
  show() {
    for (const box of [nameBox, ...boxes]) {
      const draft = state.drafts[box.id] ?? "";
      if (box.value !== draft) box.value = draft; // setting it anew would move the caret
    }
    // A box would print only the part of its text that is in view, so the printer gets a copy.
    byId("printed").replaceChildren(...paragraphs().map(([tag, words]) => element(tag, {}, words)));
    return { answered: boxes.filter(written).length, questions: boxes.length };
  },
};
