// After `verify`: the ways from the proof to the grid, and the pictures of the tile that is followed.

import { all } from "../../../protocols/pages/scripts/dom.js";
import { content, letter } from "../../../protocols/pages/scripts/given.js";
import { keptByKey, leafAt } from "./cells.js";
import { drawFit, fitWords, hasFit, placeFitCursors } from "./fits.js";
import { cellUnder } from "./pointing.js";
import { state, update } from "./state.js";

const SPOTLIGHTS = {
  tiles: "Only the tiles are lit.",
  missed: "Only the missed cells are lit.",
  leaked: "Only the leaked cells are lit.",
};

/** `board` gives a way to `choose` a coin and to `pick` a node of its tree. */
export function proofIn(section, board) {
  const [{ first, trees }] = content.boards;
  const [tree, dialog] = [trees[first], section.querySelector("dialog")];
  const cards = all(".fit", section).map((card) => ({ card, kept: keptByKey() }));
  const reveal = () => section.querySelector(".tiles").scrollIntoView({ block: "nearest" });
  let shown; // the number of the node whose pictures are drawn

  /** In a cover, the cell may belong to another tile first, so this one is then held by picking it. */
  function point(event, change) {
    const cell = cellUnder(event, event.target, tree[shown]);
    if (leafAt(tree, cell) !== shown) state.views[0].picked = shown;
    update(change(cell));
  }

  for (const canvas of all(".fit canvas", section)) {
    canvas.addEventListener("pointermove", (event) => {
      if (event.pointerType === "mouse") point(event, (hover) => ({ hover }));
    });
    canvas.addEventListener("pointerleave", () => state.hover && update({ hover: null }));
    canvas.addEventListener("click", (event) => point(event, (cell) => ({ cell: state.hover ?? cell })));
  }

  const actions = {
    verified: () => board.choose(first),
    close: () => dialog.close(),
    enlarge() {
      dialog.showModal();
      update();
    },
    tile(name) {
      const number = tree.findIndex((node) => node.tile === Number(name));
      board.choose(first);
      board.pick(tree[number], number);
      reveal();
    },
    spotlight(name) {
      board.choose(first);
      update({ spotlight: name || null, zoom: name ? 1 : state.zoom });
      reveal();
    },
  };

  // A sample of the cells may have none of a tile's.
  const held = new Set(tree.map((node) => node.tile));
  for (const control of all("[data-does=tile]", section)) control.disabled = !held.has(Number(control.value));

  /** Draw the pictures of a node, if it is a tile of the verified coin, and give the words that go with them. */
  function draw(coin, number, cell) {
    const fitted = coin === first && hasFit(tree[number], cell);
    const words = {
      fitted,
      otherCoin: coin !== first,
      spotlight: SPOTLIGHTS[state.spotlight],
      litCells: state.spotlight === "missed",
    };
    if (!fitted) {
      dialog.close();
      return words;
    }
    shown = number;
    const tile = tree[number];
    for (const { card, kept } of cards.filter(({ card }) => dialog.open || !dialog.contains(card))) {
      kept([number, cell.slice(2)], () => drawFit(card, tile, cell));
      placeFitCursors(card, tile, cell);
    }
    return { ...words, ...fitWords(tile, cell), largeTitle: `Tile ${letter(tile.tile)}` };
  }

  return { actions, draw };
}
