// The foot of the page: making and opening links, and erasing all work.

import { byId } from "../../../../protocols/pages/scripts/dom.js";
import { caseIn, isLink, linkTo } from "./link.js";
import { closeMigration } from "./migration.js";
import { CASE, pick } from "./schema.js";
import { borrow } from "./shelving.js";
import { catchUp, erase, state, update } from "./state.js";

const DAMAGED = "This link is damaged or cut short, so your case was left as it was. Ask for the link again.";
const OPENED = "The link’s case is open. Your own is kept.";

let made = null; // the link that was last put in the box, with the case that it carries

async function openLink(link) {
  const carried = await caseIn(link).catch(() => null);
  catchUp();
  if (!carried) return update({ notice: DAMAGED });
  const showsCase = byId(`step${state.step}`).classList.contains("on-case");
  borrow("link", carried, { kept: true, step: showsCase ? state.step : 2, notice: OPENED });
  scrollTo(0, 0);
}

/** Open the case in the address, once: a reload then keeps what was done with it. */
export function followAddress() {
  if (!isLink(location.hash)) return;
  openLink(location.hash);
  history.replaceState(null, "", location.href.split("#")[0]);
}

/** Empty the box once its link no longer carries the case that is shown. A pasted link is left alone. */
function dropStaleLink() {
  const isStale = made && Object.keys(CASE).some((part) => made.carried[part] !== state[part]);
  if (isStale && byId("link").value === made.link) byId("link").value = "";
}

byId("link").addEventListener("keydown", ({ key, target }) => key === "Enter" && openLink(target.value));

export const sharing = {
  actions: {
    async makeLink() {
      const carried = pick(CASE, state);
      made = { carried, link: await linkTo(carried) };
      byId("link").value = made.link;
      byId("link").select();
      dropStaleLink();
    },
    openLink: () => openLink(byId("link").value),
    erasing(erasing) {
      update({ erasing });
      byId("sharing").querySelector(`[data-does="erasing"][value="${!erasing}"]`).focus();
    },
    erase() {
      erase();
      closeMigration();
      update({});
      scrollTo(0, 0);
    },
  },
  show: dropStaleLink,
};
