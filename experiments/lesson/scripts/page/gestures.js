// Where one gesture ends and the next begins. A gesture is a drag, a double click, a key that is held down, or a stroke
// that Shift continues.

const DOUBLE_CLICK = { milliseconds: 500, pixels: 5 };

let count = 0;
let lastPress = null;

/** A number that stays the same while one gesture lasts. */
export const gesture = () => count;

const isDoubleClick = (first, second) =>
  first?.target === second.target &&
  second.timeStamp - first.timeStamp <= DOUBLE_CLICK.milliseconds &&
  Math.hypot(second.clientX - first.clientX, second.clientY - first.clientY) <= DOUBLE_CLICK.pixels;

function notePress(event) {
  if (!isDoubleClick(lastPress, event)) count++;
  lastPress = event;
}

function noteKey({ repeat, shiftKey, key, target }) {
  const continuesStroke = shiftKey && key !== "Tab" && target.matches("canvas");
  if (!repeat && !continuesStroke) count++;
  lastPress = null;
}

addEventListener("pointerdown", notePress, { capture: true });
addEventListener("keydown", noteKey, { capture: true });
