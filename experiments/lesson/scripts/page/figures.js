// The lesson's grids, whose axes carry the labels of the student's case.

import { drawCells } from "../../../../protocols/pages/scripts/grid.js";
import { labelsFor } from "./content.js";
import { state } from "./state.js";

export const drawGrid = (figure, lines, look, options) =>
  drawCells(figure, lines, look, { labels: labelsFor(state.mask), ...options });
