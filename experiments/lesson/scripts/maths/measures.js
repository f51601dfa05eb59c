// What a mask alone decides: how small an exact protocol can be, and which rank fits any data.

import { bitsFor } from "./coins.js";
import { mapCells, transpose } from "./matrix.js";
import { rankOf } from "./svd.js";
import { patterns } from "./trees.js";

/** Brackets on the tiles and bits of an exact protocol: ranks from below, and naming a pattern from above. */
export function brackets(mask) {
  const [ones, zeros] = [mask, mapCells(mask, (x) => 1 - x)].map(rankOf);
  const count = (lines) => new Set(patterns(lines)).size;
  const sides = [mask, transpose(mask)];
  const tiles = Math.min(...sides.map((lines) => count(lines.filter((line) => line.includes(1)))));
  const bits = ones && zeros ? bitsFor(Math.min(...sides.map(count))) + 1 : 0;
  return { tiles: [ones, tiles], bits: [bitsFor(ones + zeros), bits] };
}

/** The fewest rows and columns that hold all observed cells. By König's theorem, a largest matching. */
export function lineCover(mask) {
  const partner = [];
  function match(row, seen) {
    return mask[row].some((observed, column) => {
      if (!observed || seen.has(column)) return false;
      seen.add(column);
      if (partner[column] !== undefined && !match(partner[column], seen)) return false;
      partner[column] = row;
      return true;
    });
  }
  return mask.filter((_, row) => match(row, new Set())).length;
}
