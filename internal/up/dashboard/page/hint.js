// Says what to try next. It goes by how the home stands now, and remembers nothing.

import { ORIGIN, bytes, capital, list, nodeName, percent } from "./format.js";
import { Reach, heldShare } from "./reach.js";

// hint is about the picked device and clip. `viewing` is the page's play of that clip there, if it has one.
export function hint(state, device, clip, viewing) {
  if (!device.on) return `${capital(nodeName(device.name))} is off. Switch it on, or pick another.`;
  const name = viewing?.clip ?? clip.name; // a master playlist is played as one of its renditions
  const reach = new Reach(state, device.name, name);
  const senders = viewing?.senders ?? [];
  const neighbour = senders.find((sender) => sender !== ORIGIN);
  if (neighbour !== undefined) {
    const outcome = reach.origin || reach.neighbours.some((other) => other !== neighbour) ? "recover" : "wait for it";
    return `A neighbour is helping. Switch ${nodeName(neighbour)} off, and see the stream ${outcome}.`;
  }
  if (senders.length > 0) {
    return `This is coming from the origin.${canKeep(state, device, clip) ? " Once it has all arrived, play it at another device." : ""}`;
  }
  if (!reach.servable) {
    const held = reach.share > 0 ? `only ${percent(reach.share)} of this clip is within reach` : "no device within reach holds this clip";
    return `The origin is out of reach, and ${held}. ${reach.remedy}`;
  }
  if (viewing?.wait?.for === "turn") return "This play has to wait its turn. Close a play that is ahead of it, or pick a clip that the home holds.";
  if (viewing?.isAsking) return "The device is asking who holds the clip, and the admission node is booking the links.";
  return forecast(state, device, name, reach);
}

// forecast says where the clip could come from if Play were pressed now.
function forecast(state, device, clip, reach) {
  const here = capital(nodeName(device.name));
  const own = heldShare([device], clip);
  if (own === 1 && !reach.origin) return `${here} holds this clip, so it plays even with the origin out of reach. A clip that nobody holds would not.`;
  if (own === 1 && reach.neighbours.length > 0) return "Several devices hold this clip. Now cut the broadband line: whatever the home holds still plays.";
  if (own === 1) return `${here} holds this clip, so playing it here needs no link. Pick another device, and it can come from ${nodeName(device.name)}.`;
  if (device.ahead.has(clip)) return `${here} has fetched ${percent(heldShare([{ held: device.ahead }], clip))} of this clip ahead. Press Play.`;
  if (reach.neighbours.length > 0) return `Press Play. This clip can come from ${list(reach.neighbours.slice(0, 3).map(nodeName), "or")}, without the broadband line.`;
  if (reach.share === 1) return "Press Play. The devices hold all of this clip between them.";
  if (reach.share > 0) return `Press Play. The home holds ${percent(reach.share)} of this clip, and the rest has to come from the origin.`;
  return "Press Play. A clip that no device within reach holds has to come from the origin, over the broadband line.";
}

// A master playlist has no size of its own, and is taken to fit.
const canKeep = (state, device, clip) => state.policy !== "none" && !(clip.bytes > device.cache_bytes);

// misfit says why a device cannot keep a clip, or is empty.
export function misfit(state, device, clip) {
  if (canKeep(state, device, clip)) return "";
  if (state.policy === "none") return "Under the policy none, no device keeps what it plays.";
  const roomier = state.devices.find((other) => other.watches && canKeep(state, other, clip));
  return `This clip of ${bytes(clip.bytes)} cannot fit in the cache of ${nodeName(device.name)}, which takes ${bytes(device.cache_bytes)}. ` +
    `It plays, but at most a part is kept. ${roomier ? `It would fit at ${nodeName(roomier.name)}.` : "Start the home with a larger --cache-size to keep it all."}`;
}
