// The form that plays a clip at a device, the players, and the list of earlier plays.

import { byId, element, setText } from "./dom.js";
import { clock, mbps, seconds } from "./format.js";
import { hint, misfit } from "./hint.js";
import { showOthers } from "./others.js";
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
  #clips; // by name; a master playlist has only that
  #tokens = new Set(); // of all the plays here
  #state;

  constructor(state, library) {
    const viewers = state.devices.filter((device) => device.watches);
    this.#device.append(...viewers.map((device) => new Option(device.name, device.name)));
    this.#device.value = viewers.at(-1).name;
    this.#clips = new Map([...library.clips, ...library.masters.map((name) => ({ name }))].map((clip) => [clip.name, clip]));
    this.#clip.append(...library.clips.map(clipOption), ...library.masters.map((name) => new Option(`${name} (master playlist)`, name)));
    for (const select of [this.#device, this.#clip]) select.addEventListener("change", () => this.#advise(this.#state));
    byId("play-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#play();
    });
  }

  pickDevice(name) {
    if (this.#state.deviceByName.get(name).watches) this.#device.value = name;
  }

  show(state) {
    this.#state = state;
    for (const player of this.#players.values()) player.show(state);
    for (const player of this.#closing.splice(0)) {
      player.show(state);
      this.#remember(player);
    }
    this.#advise(state);
    showOthers(state, this.#tokens);
  }

  #advise(state) {
    const device = state.deviceByName.get(this.#device.value);
    const clip = this.#clips.get(this.#clip.value);
    const player = this.#players.get(device.name);
    const isPlaying = player?.clip === clip.name && !player.isOver;
    setText(byId("hint"), hint(state, device, clip, isPlaying ? player.viewing : null));
    setText(byId("misfit"), misfit(state, device, clip));
  }

  endAll(why) {
    for (const player of this.#players.values()) player.end(why);
  }

  #play() {
    const device = this.#state.deviceByName.get(this.#device.value);
    if (!device.on) return;
    this.#close(device.name);
    const player = new Player(device, this.#clip.value, () => {
      this.#close(device.name);
      byId("play").focus();
    });
    this.#players.set(device.name, player);
    this.#tokens.add(player.viewing.token);
    byId("players").prepend(player.root);
    byId("players").scrollTop = 0;
    this.#advise(this.#state);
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
