// The form that plays a clip at a device, the players, and the list of earlier plays.

import { byId, element, setText } from "./dom.js";
import { clock, mbps, seconds } from "./format.js";
import { hint } from "./hint.js";
import { Player } from "./player.js";

const MOST_EARLIER = 8;

function clipOption(clip) {
  return new Option(`${clip.name} (${clock(clip.seconds)}, ${mbps(clip.bytes * 8 / 1e6 / clip.seconds)} Mbit/s)`, clip.name);
}

function historyRow({ clip, device, stopwatch, viewing }) {
  const sources = viewing.sources.map((source) => element("li", source.kind, element("i", ""), source.name));
  return element("tr", "",
    element("td", "", clip),
    element("td", "", device),
    element("td", "number", stopwatch.startup === null ? "never" : seconds(stopwatch.startup)),
    element("td", "number", String(stopwatch.stalls)),
    element("td", "", element("ul", "", ...sources)));
}

export class Watch {
  #device = byId("play-device");
  #clip = byId("play-clip");
  #players = new Map(); // by device: each has one screen
  #closing = []; // players that are off the screen, whose last figures are still to come
  #latest = null;
  #state;

  constructor(state, library) {
    this.#device.append(...state.devices.map((device) => new Option(device.name, device.name)));
    this.#device.value = state.devices.at(-1).name;
    this.#clip.append(...library.clips.map(clipOption), ...library.masters.map((name) => new Option(`${name} (master playlist)`, name)));
    byId("play-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#play();
    });
  }

  pickDevice(name) {
    this.#device.value = name;
  }

  show(state) {
    this.#state = state;
    for (const player of this.#players.values()) player.show(state);
    for (const player of this.#closing.splice(0)) {
      player.show(state);
      this.#remember(player);
    }
    const device = state.deviceByName.get(this.#device.value);
    setText(byId("hint"), device.on ? hint(this.#latest) : `Device ${device.name} is off. Switch it on, or pick another.`);
  }

  endAll(why) {
    for (const player of this.#players.values()) player.end(why);
  }

  #play() {
    const device = this.#state.deviceByName.get(this.#device.value);
    if (!device.on) return;
    this.#close(device.name);
    this.#latest = new Player(device, this.#clip.value, () => {
      this.#close(device.name);
      byId("play").focus();
    });
    this.#players.set(device.name, this.#latest);
    byId("players").prepend(this.#latest.root);
    byId("players").scrollTop = 0;
  }

  #close(device) {
    const player = this.#players.get(device);
    if (!player) return;
    player.end("Closed.");
    player.root.remove();
    this.#players.delete(device);
    this.#closing.push(player);
  }

  #remember(player) {
    const rows = byId("history-rows");
    rows.prepend(historyRow(player));
    rows.children[MOST_EARLIER]?.remove();
    byId("history").hidden = false;
  }
}
