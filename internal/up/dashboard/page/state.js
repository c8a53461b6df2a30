// Follows /state, and adds to it what the views need.

import { get } from "./api.js";

const POLL_MS = 250;
const RETRY_MS = 2000;
// A link's load is its mean over this many seconds, since devices report only five times a second.
const LOAD_WINDOW = 1.5;

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export const linkKey = (from, to) => JSON.stringify([from, to]);

const recent = []; // snapshots within the window, oldest first

// readState gives each device `on`, and each link `key`, `load` in Mbit/s, and `dead` if one of its ends is off.
// What a device holds becomes a Map, as a clip may be named like a property of every object.
export async function readState() {
  const state = await get("state");
  for (const device of state.devices) {
    device.on = device.pid !== 0;
    device.held = new Map(Object.entries(device.held));
    device.ahead = new Map(Object.entries(device.ahead));
  }
  state.deviceByName = new Map(state.devices.map((device) => [device.name, device]));
  state.linkByKey = new Map();
  recent.push(state);
  while (recent.length > 2 && recent[1].time_s <= state.time_s - LOAD_WINDOW) recent.shift();
  const elapsed = state.time_s - recent[0].time_s;
  for (const link of state.links) {
    link.key = linkKey(link.from, link.to);
    state.linkByKey.set(link.key, link);
    const carried = link.bytes - (recent[0].linkByKey.get(link.key)?.bytes ?? link.bytes);
    const load = elapsed > 0 ? Math.max(carried, 0) * 8 / 1e6 / elapsed : 0;
    // The window may take in one report too many, which would put a full link above its rate.
    link.load = Math.min(load, link.mbps ?? Infinity);
    link.dead = [link.from, link.to].some((name) => state.deviceByName.get(name)?.on === false);
  }
  return state;
}

// follow shows each new state, and returns when the home has stopped.
export async function follow(show) {
  for (;;) {
    await sleep(POLL_MS);
    const state = await readState().catch(() => null);
    if (!state || state.stopped) return;
    show(state);
  }
}

// nextHome returns when a home answers at this address again.
export async function nextHome() {
  for (;;) {
    await sleep(RETRY_MS);
    const state = await get("state").catch(() => null);
    if (state && !state.stopped) return;
  }
}
