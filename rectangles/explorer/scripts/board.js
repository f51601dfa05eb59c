// One protocol's part of the page. Each piece is drawn again only when what it shows has changed.

import { counted, fill } from "../../../protocols/pages/scripts/dom.js";
import { content } from "../../../protocols/pages/scripts/given.js";
import { range } from "../../../protocols/pages/scripts/lists.js";
import { isLeaf } from "../../../protocols/pages/scripts/nodes.js";
import { cellWords, listInputs, listMessages, reachWords } from "./cards.js";
import {
  errs,
  keptByKey,
  leafAt,
  names,
  offsetOf,
  offsetsIn,
  ownersIn,
  placeIn,
  regroupedOrders,
  sidesOf,
} from "./cells.js";
import {
  chanceOf,
  drawChances,
  drawStrip,
  hasBars,
  listErring,
  percent,
  runningSum,
  shortCoin,
  soFar,
} from "./errors.js";
import { drawFolded } from "./folding.js";
import { listen } from "./pointing.js";
import { proofIn } from "./proof.js";
import { keepRoom } from "./room.js";
import { followed, showCoin, state, update } from "./state.js";
import { drawOutline, drawTiles } from "./tiles.js";
import { givenOrders, placeCursor, windowOf } from "./window.js";

// Playing starts slowly enough to follow, and speeds up so that it gets through many coins.
const [FIRST_PAUSE, LEAST_PAUSE] = [900, 50]; // milliseconds
const QUICKENING = matchMedia("(prefers-reduced-motion)").matches ? 1 : 0.88;

export function boardIn(section, place) {
  const board = content.boards[place];
  const count = board.trees.length;
  const part = (selector) => section.querySelector(selector);
  const view = () => state.views[place];
  const tree = () => board.trees[view().coin];
  const slice = () => state.cell.slice(2);
  const highest = board.wrong.reduce((most, wrong) => Math.max(most, wrong)) / board.total;
  const kept = {};
  const once = (name, key, compute) => {
    kept[name] ??= keptByKey();
    return kept[name](key, compute);
  };
  let [lines, player, catchingUp] = [];

  const orders = () =>
    state.regrouped ? once("orders", view().coin, () => regroupedOrders(tree())) : givenOrders;
  const erringCoins = (cell) =>
    once("erring", cell, () => range(count).filter((coin) => errs(board.trees[coin], cell)));
  const show = (coin, changes) => showCoin(place, coin, changes);

  function stop() {
    clearTimeout(player);
    player = undefined;
  }

  function playFrom(coin, pause = FIRST_PAUSE) {
    const nextPause = Math.max(LEAST_PAUSE, QUICKENING * pause);
    player = coin + 1 < count ? setTimeout(playFrom, pause, coin + 1, nextPause) : undefined;
    show(coin, { running: true });
  }

  /** The reader's own choice of a coin ends the playing. */
  function choose(coin) {
    stop();
    show((coin + count) % count);
  }

  /** Pick a node, and move the cell into it. Picking it again lets it go. */
  function pick(node, number) {
    const again = view().picked === number;
    const cell = sidesOf(node).map((side, axis) =>
      placeIn(side, state.cell[axis]) < 0 ? side[0] : state.cell[axis],
    );
    for (const other of state.views) Object.assign(other, { picked: null, seeking: true });
    view().picked = again ? null : number;
    update({ cell, hover: null, spotlight: null });
  }

  const proof = content.fits && proofIn(section, { choose, pick });
  const actions = {
    ...proof?.actions,
    back: () => choose(view().coin - 1),
    next: () => choose(view().coin + 1),
    coin: choose,
    erring() {
      const erring = erringCoins(state.cell);
      choose(erring.find((coin) => coin > view().coin) ?? erring[0]);
    },
    play() {
      if (player === undefined) return playFrom(view().coin + 1 < count ? view().coin : 0);
      stop();
      return update();
    },
  };

  function drawErrors(cell, windowKey) {
    const erring = erringCoins(cell);
    once("listed", cell, () => {
      drawStrip(part(".strip"), erring, count);
      listErring(part(".erring"), board, erring, board.wrong[offsetOf(cell)], choose);
    });
    const offset = offsetsIn(cell);
    const running = state.running && once("running", slice(), () => runningSum(board, cell));
    cancelAnimationFrame(catchingUp);
    if (running && !running.advance(view().coin)) catchingUp = requestAnimationFrame(draw);
    const chance = running ? running.at : (i, j) => board.wrong[offset(i, j)] / board.total;
    const key = [windowKey, running ? running.count() : "all"];
    once("chances", key, () => drawChances(part(".errors"), lines, chance, highest || 1));
    placeCursor(part(".errors"), lines, cell);
    const { coin } = view();
    const probability = board.probabilities ? `, with probability ${percent(board.probabilities[coin])}` : "";
    return {
      ...chanceOf(board, cell),
      coinName: shortCoin(board.names[coin]),
      coinNote: `of ${board.size}${probability}`,
      play: player === undefined ? "▶ Play" : "❚❚ Pause",
      someErr: erring.length > 0,
      highest: highest ? percent(highest) : "no errors",
      barred: hasBars(lines),
      soFar: soFar(board, erring, coin),
    };
  }

  function titles() {
    const leaves = tree().filter(isLeaf);
    const tiles = leaves.filter((leaf) => leaf.output === 1).length;
    const ones = content.kind === "outputs" ? "" : `, ${tiles} with output 1`;
    const where = slice().map((at, axis) => `, ${content.nouns[axis + 2]} ${names[axis + 2][at]}`);
    const ofCoin = board.flips ? " of this coin" : "";
    return {
      tilesTitle: `Tiles${ofCoin}${where.join("")}`,
      treeTitle: `${tree()[0].title ? "Rectangles" : "Tree"}${ofCoin}`,
      census: `${counted(leaves.length, "rectangle")}${content.sample ? " in the sample" : ""}${ones}`,
    };
  }

  function draw() {
    const [cell, { coin, picked }] = [followed(), view()];
    const leaf = leafAt(tree(), cell);
    const number = picked ?? leaf;
    const node = tree()[number];
    lines = windowOf(view(), orders());
    const windowKey = [state.regrouped && coin, state.zoom, view().corner, slice()];
    once("tiles", [windowKey, coin, picked, state.spotlight], () => {
      const owners = once("owners", [coin, slice(), picked], () => ownersIn(tree(), cell, picked));
      drawTiles(part(".tiles"), lines, {
        tree: tree(),
        owners,
        cell,
        picked: tree()[picked],
        spotlight: state.spotlight,
      });
    });
    once("outline", [windowKey, coin, number], () => drawOutline(part(".tiles"), lines, node, cell));
    placeCursor(part(".tiles"), lines, cell);
    once("messages", [coin, leaf], () => listMessages(part(".messages"), tree(), leaf));
    once("inputs", [coin, number], () => listInputs(part(".reach"), node));
    const words = cellWords(tree(), leaf, cell);
    part(".outcome").classList.toggle("wrong", !words.right);
    fill(section, {
      ...once("titles", [coin, slice()], titles),
      ...words,
      ...reachWords(node),
      ...(board.flips && drawErrors(cell, windowKey)),
      ...proof?.draw(coin, number, cell),
      coin,
      veiled: picked !== null,
      running: state.running,
    });
    const treeKey = [coin, leaf, picked, view().folds, innerWidth, section.parentNode.className];
    once("tree", treeKey, () => drawFolded(part(".tree"), tree(), view(), leaf, pick));
    keepRoom(section);
  }

  const depths = [];
  for (const node of board.trees[board.first]) depths.push((depths[node.parent] ?? -1) + 1);
  section.style.setProperty(
    "--messages",
    depths.reduce((most, depth) => Math.max(most, depth)),
  );

  const step = (change) => choose(view().coin + change);
  for (const canvas of section.querySelectorAll("canvas[tabindex]")) {
    listen(canvas, { view, orders, lines: () => lines, step, card: part(".talk") });
  }
  return { draw, actions, stop };
}
