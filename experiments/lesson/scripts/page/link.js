// A case as the end of a link: JSON, deflated, in base64url. The stream's checksum shows any damage.

import { caseOf } from "./schema.js";

const MARK = "#case=";
const LONGEST = 60000;
const LETTERS = /^[\w\s+/=-]*/; // a link in a sentence ends at the full stop, bracket or comma after it

const through = (bytes, stream) => new Response(new Blob([bytes]).stream().pipeThrough(stream));
export const isLink = (text) => text.includes(MARK);

export async function linkTo(state) {
  const packed = await through(JSON.stringify(caseOf(state)), new CompressionStream("deflate")).arrayBuffer();
  const letters = btoa(String.fromCharCode(...new Uint8Array(packed)));
  return (
    location.href.split("#")[0] + MARK + letters.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")
  );
}

/** The case in a link. It throws if the link is damaged. */
export async function caseIn(link) {
  const [ending] = link.split(MARK)[1].slice(0, LONGEST).match(LETTERS);
  const letters = ending.trim().replaceAll("-", "+").replaceAll("_", "/");
  const bytes = Uint8Array.from(atob(letters), (letter) => letter.charCodeAt(0));
  return caseOf(await through(bytes, new DecompressionStream("deflate")).json());
}
