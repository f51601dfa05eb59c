// What Python wrote into the page, and the colours and letters that all of protile's pictures share.

export const content = JSON.parse(document.getElementById("content").textContent);
export const colours = content.colours;

export const shade = (scale, share) =>
  scale[Math.round(Math.min(1, Math.max(0, share)) * (scale.length - 1))];
export const tileColour = (tile) => colours.tiles[tile % colours.tiles.length];
export const letter = (tile) =>
  (tile < 26 ? "" : letter(Math.floor(tile / 26) - 1)) + String.fromCharCode(65 + (tile % 26));
