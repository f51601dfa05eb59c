// Seeded random numbers, so that a coin or a fit is the same after a reload.

function scramble(word) {
  const once = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return (twice ^ (twice >>> 15)) >>> 0;
}

/** A function that gives uniform numbers in [0, 1): a counter, passed through an integer hash. */
export function generator(...seeds) {
  let counter = seeds.reduce((mixed, seed) => scramble(mixed + seed + 1), 0);
  return () => {
    counter = (counter + 0x9e3779b9) >>> 0;
    return scramble(counter) / 2 ** 32;
  };
}
