// Step 8: the student writes each part of the proof, and then compares it with ours.

import { all } from "../../../../protocols/pages/scripts/dom.js";
import { state, update } from "../page/state.js";

const boxes = all(".proof textarea");

for (const box of boxes) {
  box.addEventListener("input", () => update({ drafts: { ...state.drafts, [box.id]: box.value } }));
}

export const blackboardStep = {
  show() {
    for (const box of boxes) {
      const draft = state.drafts[box.id] ?? "";
      if (box.value !== draft) box.value = draft; // setting it anew would move the caret
    }
    return {};
  },
};
