// The list of what goes on besides this page's plays: the built-in viewers, other players, and fetching ahead.

import { doing } from "./doing.js";
import { byId, element, fillList } from "./dom.js";
import { nodeName } from "./format.js";

const MOST_LISTED = 64;

function item({ clip, device, who, text }) {
  return element("li", "", element("b", "", `${clip} at ${nodeName(device)}`), " ", element("small", "", who), element("p", "", text));
}

// ownTokens are those of the page's plays.
export function showOthers(state, ownTokens) {
  const viewings = state.viewings.filter((viewing) => !ownTokens.has(viewing.token) && (viewing.active || viewing.built_in));
  const entries = [
    ...viewings.map((viewing) => ({ ...viewing, who: viewing.built_in ? "built-in viewer" : "another player", text: doing(viewing) })),
    ...state.devices.filter((device) => device.on && device.wanting).map((device) =>
      ({ device: device.name, clip: device.wanting, who: "fetching ahead", text: "It takes only capacity that no viewer has booked." })),
  ];
  byId("others").hidden = entries.length === 0;
  fillList(byId("other-rows"), entries, item, MOST_LISTED);
}
