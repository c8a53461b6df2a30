// Each device's storage, and the parts of clips that it holds.

import { byId, element, fillBar, fromTemplate, setText } from "./dom.js";
import { bytes, roles } from "./format.js";

// Up to so many clips each have a column, held or not, so that copies stand under each other.
const MOST_COLUMNS = 12;
// In a larger catalogue a device lists only what it holds, and no more than this.
const MOST_LISTED = 60;

const SPACES = ["private", "elite", "collaborative", "free"];

// sharedEnding is the extension that all the clips have, if there is one. Their labels leave it out.
function sharedEnding(clips) {
  const ending = clips[0].name.match(/\.\w+$/)?.[0] ?? "";
  return clips.every((clip) => clip.name.endsWith(ending)) ? ending : "";
}

function shelfItem(name, ending, parts) {
  const strip = element("div", "strip");
  let share = 0;
  for (const [from, to] of parts) {
    const part = element("span", "");
    part.style.left = `${100 * from}%`;
    part.style.width = `${100 * (to - from)}%`;
    strip.append(part);
    share += to - from;
  }
  const item = element("li", parts.length > 0 ? "" : "absent", name.slice(0, name.length - ending.length), strip);
  item.title = `${name}: ${Math.round(100 * share)}% held`;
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
      const contents = JSON.stringify([device.storage, device.held]);
      if (contents === row.contents) continue;
      row.contents = contents;
      const spaces = SPACES.map((kind) => ({ kind, bytes: device.storage[`${kind}_bytes`] }));
      fillBar(row.bar, spaces);
      const sizes = spaces.filter((space) => space.bytes > 0).map((space) => `${bytes(space.bytes)} ${space.kind}`);
      row.spaces.replaceChildren(...sizes.map((size) => element("span", "", size)));
      row.shelf.replaceChildren(...this.#shelf(new Map(Object.entries(device.held))));
    }
  }

  #shelf(held) {
    const names = this.#columns ?? [...held.keys()];
    const items = names.slice(0, MOST_LISTED).map((name) => shelfItem(name, this.#ending, held.get(name) ?? []));
    if (names.length > MOST_LISTED) items.push(element("li", "", `and ${names.length - MOST_LISTED} more`));
    return items;
  }
}
