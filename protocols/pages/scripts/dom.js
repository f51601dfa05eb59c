// Putting numbers and words into the page. Text always goes in as text, never as markup.

export const all = (selector, root = document) => [...root.querySelectorAll(selector)];
export const byId = (id) => document.getElementById(id);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const [PLAIN, WHOLE, SCIENTIFIC] = [
  { maximumSignificantDigits: 4 },
  { maximumFractionDigits: 0 },
  { maximumSignificantDigits: 4, notation: "scientific" },
].map((options) => new Intl.NumberFormat("en", options));

/** A number to four digits. What is only rounding error, next to `scale`, is written as 0. */
export function number(value, scale = 1) {
  const magnitude = Math.abs(value);
  if (magnitude <= 1e-9 * scale) return "0";
  const format = magnitude < 1e-4 || magnitude >= 1e9 ? SCIENTIFIC : magnitude < 1e4 ? PLAIN : WHOLE;
  return format.format(value).replaceAll("-", "−");
}

/**
 * Fill a part of the page from named values. `data-show` takes a value's text, `data-if` hides its element
 * unless each name in it is true (or false, after "!"), and `data-needs` disables its control likewise.
 */
export function fill(root, values, scale = 1) {
  const met = (names) =>
    names.split(" ").every((name) => !values[name.replace("!", "")] === name.startsWith("!"));
  for (const part of all("[data-if]", root)) part.hidden = !met(part.dataset.if);
  for (const control of all("[data-needs]", root)) control.disabled = !met(control.dataset.needs);
  for (const slot of all("[data-show]", root)) {
    const value = values[slot.dataset.show] ?? "";
    const text = typeof value === "number" ? number(value, "share" in slot.dataset ? 1 : scale) : value;
    if (slot.textContent !== text) slot.textContent = text; // a screen reader repeats what is replaced
    if (typeof value === "number") slot.dataset.value = value;
  }
  for (const input of all("[data-sets]", root)) {
    const value = values[input.dataset.sets];
    const holds = (choice) => JSON.parse(choice.value) === value;
    if (input.dataset.most) input.max = values[input.dataset.most];
    if (input.type === "radio") input.checked = holds(input);
    else if (input.type === "checkbox") input.checked = value;
    else if (input.type === "range") input.value = value;
    else input.selectedIndex = [...input.options].findIndex(holds);
  }
}

/** Replace an element's children. If one of them had the focus, its successor with the same key gets it. */
export function replace(parent, children) {
  const key = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...children);
  if (key)
    all("[data-key]", parent)
      .find((child) => child.dataset.key === key)
      ?.focus({ preventScroll: true });
}

export function button(key, onclick, properties, ...children) {
  const made = element("button", { type: "button", onclick, ...properties }, ...children);
  made.dataset.key = key;
  return made;
}
