// The explorer: unpack the content, connect the controls, and draw the view that the address holds.

import { all, byId, fill } from "../../../protocols/pages/scripts/dom.js";
import { colours, content } from "../../../protocols/pages/scripts/given.js";
import { steadySliders } from "../../../protocols/pages/scripts/sliders.js";
import { boardIn } from "./board.js";
import { names } from "./cells.js";
import { errorColours } from "./errors.js";
import { chooseOpening } from "./opening.js";
import { freeRoom } from "./room.js";
import { listenToSearch } from "./search.js";
import { goTo, isOpen, mostZoom, onChange, readAddress, rearrange, state, update, zoomBy } from "./state.js";
import { unpack } from "./unpacking.js";

function openBudgets(changes) {
  freeRoom();
  update(changes);
}

const sharedActions = {
  budget: (budget) => openBudgets({ budget }),
  beside: (beside) => openBudgets({ beside }),
  openBudget(amount) {
    openBudgets({ budget: content.budgets.indexOf(Number(amount)) });
    byId("view").scrollIntoView();
  },
  report: () => byId("report").scrollIntoView(),
  regrouped: (regrouped) => rearrange({ regrouped }),
  running: (running) => update({ running }),
  zoomIn: () => zoomBy(2),
  zoomOut: () => zoomBy(1 / 2),
};
for (const axis of names.keys()) {
  sharedActions[`place${axis}`] = (place) => goTo(state.cell.map((old, at) => (at === axis ? place : old)));
}

function connect(root, ownActions) {
  const actions = { ...sharedActions, ...ownActions };
  for (const control of all("[data-does]", root)) {
    control.onclick = () => actions[control.dataset.does](control.value);
  }
  for (const input of all("[data-sets]", root)) {
    input.oninput = () => actions[input.dataset.sets](JSON.parse(input.value));
  }
}

function drawControls() {
  const { regrouped, zoom, cell, budget, beside } = state;
  const values = { regrouped, budget, beside, zoom: `${zoom}×`, zoomed: zoom > 1, canZoom: zoom < mostZoom };
  for (const [axis, place] of cell.entries()) {
    Object.assign(values, { [`place${axis}`]: place, [`slice${axis}`]: names[axis][place] });
  }
  fill(byId("view"), values);
  document.body.classList.toggle("zoomed", zoom > 1);
}

/** Show the protocols that are open, each with its own picture, and stop the others. */
function drawOpen(sections, boards) {
  for (const [place, section] of sections.entries()) section.hidden = !isOpen(place);
  for (const picture of all("[data-of]")) picture.hidden = Number(picture.dataset.of) !== state.budget;
  const several = sections.filter((section) => !section.hidden).length > 1;
  document.querySelector("main").classList.toggle("several", several);
  document.querySelector("main").classList.toggle("single", !several);
  for (const [place, board] of boards.entries()) {
    if (isOpen(place)) board.draw();
    else board.stop();
  }
}

function say(text) {
  Object.assign(byId("notice"), { textContent: text, hidden: !text });
}

async function start() {
  say("");
  await unpack();
  chooseOpening();
  const sections = all(".board");
  const boards = sections.map(boardIn);
  connect(byId("view"), {});
  connect(byId("guide"), {});
  connect(byId("report"), boards[0].actions); // the proof leads to the grid of its one protocol
  for (const [place, board] of boards.entries()) connect(sections[place], board.actions);
  onChange(drawControls);
  onChange(() => drawOpen(sections, boards));
  listenToSearch();
  steadySliders();
  document.body.style.setProperty("--rising", `${errorColours}`);
  document.body.style.setProperty("--signed", `${colours.signed}`);
  document.querySelector("main").hidden = false;

  function open(url) {
    for (const board of boards) board.stop();
    const unknown = readAddress(url);
    say(unknown.length ? `This page cannot show a part of the address: ${unknown.join(", ")}.` : "");
  }
  window.addEventListener("hashchange", (event) => open(event.newURL));
  window.addEventListener("resize", () => {
    freeRoom();
    update();
  });
  open(location.href);
}

start().catch((error) => {
  say("This browser cannot show the page. It needs one from 2023 or later.");
  throw error;
});
