// A browser moves a slider as soon as a finger lands on it, although the finger may only mean to scroll.

const SIDEWAYS_PIXELS = 8; // a finger that moves further along a slider than this is dragging it
const FLICK_MILLISECONDS = 100; // a finger that lands so soon after the page moved is stopping a flick

/** Hold each slider still under a finger, until that finger has dragged it sideways or tapped it. */
export function steadySliders() {
  let held = null; // the finger's landing, the slider's value before it, and the value that it asks for
  let scrolledAt = -Infinity;
  const listen = (name, listener) => addEventListener(name, listener, { capture: true, passive: true });

  function release() {
    const { landing, wanted } = held;
    held = null;
    if (wanted === undefined) return;
    landing.target.value = wanted;
    landing.target.dispatchEvent(new Event("input", { bubbles: true }));
  }

  listen("scroll", ({ timeStamp }) => {
    scrolledAt = timeStamp;
  });
  listen("pointerdown", (landing) => {
    const isOnSlider = landing.pointerType === "touch" && landing.target.type === "range";
    const stopsFlick = landing.timeStamp - scrolledAt < FLICK_MILLISECONDS;
    held = isOnSlider ? { landing, stopsFlick, before: landing.target.value } : null;
  });
  listen("input", (event) => {
    if (event.target !== held?.landing.target) return;
    held.wanted = event.target.value;
    event.target.value = held.before;
    event.stopImmediatePropagation();
  });
  listen("pointermove", ({ clientX, clientY }) => {
    if (!held) return;
    const [across, down] = [clientX - held.landing.clientX, clientY - held.landing.clientY].map(Math.abs);
    if (across > Math.max(SIDEWAYS_PIXELS, down)) release();
  });
  // A finger that scrolls gets no `pointerup`. No browser can be relied on to send a slider a click.
  listen("pointerup", () => held && !held.stopsFlick && release());
  for (const name of ["touchend", "touchcancel", "keydown"]) {
    listen(name, () => {
      held = null;
    });
  }
}
