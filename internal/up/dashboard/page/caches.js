// Each device's storage, and the parts of clips that it holds.

import { byId, element, fillBar, fillList, fromTemplate, setText } from "./dom.js";
import { bytes, percent, roles } from "./format.js";
import { heldShare } from "./reach.js";

// Up to so many clips each have a column, held or not, so that copies stand under each other.
const MOST_COLUMNS = 12;
// In a larger catalogue a device lists only what it holds, and no more than this.
const MOST_LISTED = 60;

// spacesOf divides a device's storage. What was fetched ahead is reported as a part of the collaborative space.
function spacesOf({ storage }, buffer) {
  const ahead = storage.ahead_bytes ?? 0;
  return [
    { kind: "private", bytes: storage.private_bytes },
    { kind: "elite", bytes: storage.elite_bytes },
    { kind: "collaborative", bytes: storage.collaborative_bytes - ahead },
    { kind: "ahead", bytes: ahead },
    { kind: "buffer", bytes: buffer?.bytes ?? 0 },
    { kind: "free", bytes: storage.free_bytes },
  ];
}

// sharedEnding is the extension that all the clips have, if there is one. Their labels leave it out.
function sharedEnding(clips) {
  const ending = clips[0].name.match(/\.\w+$/)?.[0] ?? "";
  return clips.every((clip) => clip.name.endsWith(ending)) ? ending : "";
}

function stripPart([from, to], kind) {
  const part = element("span", kind);
  part.style.left = `${100 * from}%`;
  part.style.width = `${100 * (to - from)}%`;
  return part;
}

function shelfItem(name, ending, device) {
  const held = device.held.get(name) ?? [];
  const ahead = device.ahead.get(name) ?? [];
  const strip = element("div", "strip", ...held.map((part) => stripPart(part, "held")), ...ahead.map((part) => stripPart(part, "ahead")));
  const item = element("li", held.length > 0 ? "" : "absent", name.slice(0, name.length - ending.length), strip);
  item.title = `${name}: ${percent(heldShare([device], name))} held`;
  if (ahead.length > 0) item.title += `, ${percent(heldShare([{ held: device.ahead }], name))} fetched ahead`;
  strip.role = "img";
  strip.ariaLabel = item.title;
  return item;
}

export class Caches {
  #rows = new Map();
  #columns;
  #ending;

  constructor(state, clips) {
    this.#ending = sharedEnding(clips);
    this.#columns = clips.length <= MOST_COLUMNS ? clips.map((clip) => clip.name) : null;
    for (const device of state.devices) {
      const row = fromTemplate("cache-template");
      setText(row.name, device.name);
      row.shelf.classList.toggle("aligned", this.#columns !== null);
      row.shelf.style.setProperty("--clips", clips.length);
      byId("cache-rows").append(row.root);
      this.#rows.set(device.name, row);
    }
  }

  show(state) {
    for (const device of state.devices) {
      const row = this.#rows.get(device.name);
      row.root.classList.toggle("off", !device.on);
      setText(row.roles, roles(device, state));
      const buffer = device.name === state.gateway ? state.delay_buffer : null;
      const contents = JSON.stringify([device.storage, [...device.held], [...device.ahead], buffer]);
      if (contents === row.contents) continue;
      row.contents = contents;
      const spaces = spacesOf(device, buffer);
      fillBar(row.bar, spaces);
      const sizes = spaces.filter((space) => space.bytes > 0).map((space) => `${bytes(space.bytes)} ${space.kind}`);
      row.spaces.replaceChildren(...sizes.map((size) => element("span", "", size)));
      setText(row.buffer, buffer ? "Its delay buffer lets plays of one clip share the line." : "");
      fillList(row.shelf, this.#columns ?? [...device.held.keys()], (name) => shelfItem(name, this.#ending, device), MOST_LISTED);
      if (device.ahead.size > 0) byId("ahead-key").hidden = false;
    }
  }
}
