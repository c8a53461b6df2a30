// What the devices have reported of one press of Play.

import { sendersOf } from "./doing.js";
import { ORIGIN, nodeName } from "./format.js";

export class Viewing {
  // A master playlist makes one viewing for each rendition that is played, all with one token. They are kept here,
  // by clip and time, after their device has closed them.
  #known = new Map();
  #open = [];

  constructor(token) {
    this.token = token;
  }

  update(state) {
    this.#open = state.viewings.filter((viewing) => viewing.token === this.token);
    for (const viewing of this.#open) this.#known.set(`${viewing.time_s} ${viewing.clip}`, viewing);
  }

  get #all() {
    return [...this.#known.values()];
  }

  // The player's figures belong to the first, and can be reported only while that is open.
  get takesFigures() {
    return this.#open.includes(this.#all[0]);
  }

  get promised() {
    return this.#all[0]?.admitted ? this.#all[0].promised_s : null;
  }

  get failed() {
    return this.#all.at(-1)?.failed ?? false;
  }

  // clip is the one that was last asked for, which for a master playlist is a rendition.
  get clip() {
    return this.#all.at(-1)?.clip;
  }

  // unserved is true while nobody can send the rest, even if the player still has video to show.
  get unserved() {
    return this.#open.some((viewing) => viewing.waiting);
  }

  // isFetching is true while the player has a request open.
  get isFetching() {
    return this.#open.some((viewing) => viewing.active);
  }

  // isAsking is true until the device has an answer on where the video will come from.
  get isAsking() {
    return this.#all.length === 0 || this.wait?.for === "admission";
  }

  get wait() {
    return this.#open.find((viewing) => viewing.wait)?.wait ?? null;
  }

  get cuts() {
    return this.#all.reduce((sum, viewing) => sum + viewing.cuts, 0);
  }

  get senders() {
    return sendersOf(this.#open);
  }

  // sources lists {kind, name, bytes}: the device's own cache, then its neighbours, then the origin.
  get sources() {
    const received = new Map();
    for (const [name, bytes] of this.#all.flatMap((viewing) => Object.entries(viewing.sources))) {
      received.set(name, (received.get(name) ?? 0) + bytes);
    }
    const neighbours = [...received].filter(([name]) => name !== ORIGIN);
    return [
      { kind: "own", name: "its own cache", bytes: this.#all.reduce((sum, viewing) => sum + viewing.own_bytes, 0) },
      ...neighbours.map(([name, bytes]) => ({ kind: "neighbour", name: nodeName(name), bytes })),
      { kind: "origin", name: nodeName(ORIGIN), bytes: received.get(ORIGIN) ?? 0 },
    ].filter((source) => source.bytes > 0);
  }
}
