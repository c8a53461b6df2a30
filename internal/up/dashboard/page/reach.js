// Which nodes can send video to a device as the home stands, and what must be mended for the others.

import { ORIGIN, linkPhrase, list, nodeName } from "./format.js";

// heldShare is how much of a clip some devices hold between them, from 0 to 1.
export function heldShare(devices, clip) {
  const parts = devices.flatMap((device) => device.held.get(clip) ?? []).sort((a, b) => a[0] - b[0]);
  let missing = 0;
  let reached = 0;
  for (const [from, to] of parts) {
    missing += Math.max(from - reached, 0);
    reached = Math.max(reached, to);
  }
  return reached - missing;
}

// repairsTo maps each node to the fewest repairs that would let it reach a viewer. It leaves out those that have no route at all.
function repairsTo(state, viewer) {
  const repairs = new Map([[viewer, []]]);
  const queue = [viewer];
  for (const node of queue) {
    for (const link of state.links.filter((link) => link.to === node)) {
      const needed = [...repairs.get(node)];
      if (link.set_mbps === 0) needed.push(`restore ${linkPhrase(link)}`);
      if (state.deviceByName.get(link.from)?.on === false) needed.push(`switch ${nodeName(link.from)} on`);
      if (needed.length >= (repairs.get(link.from)?.length ?? Infinity)) continue;
      repairs.set(link.from, needed);
      queue.push(link.from);
    }
  }
  return repairs;
}

// Reach is what one device can get of one clip.
export class Reach {
  #repairs;
  #holders;

  constructor(state, viewer, clip) {
    this.#repairs = repairsTo(state, viewer);
    this.#holders = state.devices.filter((device) => heldShare([device], clip) === 1).map((device) => device.name);
    this.origin = this.#isReachable(ORIGIN);
    // neighbours are those within reach that hold all of it.
    this.neighbours = this.#holders.filter((name) => name !== viewer && this.#isReachable(name));
    // share is how much of it the devices within reach hold between them.
    this.share = heldShare(state.devices.filter((device) => this.#isReachable(device.name)), clip);
    this.servable = this.origin || this.share === 1;
  }

  #isReachable(node) {
    return this.#repairs.get(node)?.length === 0;
  }

  // remedy says how to bring the origin back within reach, or the nearest holder.
  get remedy() {
    const nearestHolder = this.#holders.map((name) => this.#repairs.get(name)).filter((repairs) => repairs?.length > 0)
      .sort((a, b) => a.length - b.length)[0];
    const toOrigin = this.#repairs.get(ORIGIN);
    // Of two ways, one may include the other, as when the gateway is both off and the holder.
    const ways = [toOrigin, nearestHolder].filter(Boolean).sort((a, b) => a.length - b.length);
    if (ways.length === 2 && ways[0].every((repair) => ways[1].includes(repair))) ways.pop();
    if (ways.length === 0) return "No links lead to this device from the origin.";
    return `To mend that, ${ways.map((way) => list(way)).join(", or ")}.`;
  }
}
