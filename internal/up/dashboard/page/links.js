// The table of every link.

import { byId, element } from "./dom.js";
import { bytes, channelName, linkName, mbps } from "./format.js";

export function showLinks(state) {
  if (!byId("links").open) return;
  byId("link-rows").replaceChildren(...state.links.map((link) => {
    const figures = [mbps(link.mbps), mbps(link.load), bytes(link.bytes)];
    const name = [linkName(link), channelName(link.channel)].filter(Boolean).join(", ");
    return element("tr", "", element("td", "", name), ...figures.map((figure) => element("td", "number", figure)));
  }));
}
