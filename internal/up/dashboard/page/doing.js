// Puts into words what a viewing is waiting for, or who is sending it video.

import { linkPhrase, list, nodeName, wholeSeconds } from "./format.js";

// others names two viewings, or one of many.
function others(behind) {
  const names = behind.map((other) => `${other.clip} at ${nodeName(other.device)}`);
  return list(names.length > 2 ? [names[0], `${names.length - 1} more`] : names);
}

export function waitingFor(wait) {
  const soFar = wholeSeconds(wait.since_s);
  const { behind } = wait;
  switch (wait.for) {
    case "admission":
      return `It has waited ${soFar} for the admission node to book it.`;
    case "turn": {
      const link = wait.link ? linkPhrase(wait.link) : "its links";
      const queue = behind.length > 0 ? `, behind ${others(behind)}` : "";
      return `It has queued ${soFar} for ${link}${queue}. Its turn comes in ${wholeSeconds(Math.ceil(wait.left_s))}.`;
    }
    case "server":
      return `Nobody within reach has the rest. It has waited ${soFar}, and goes on when a holder or the origin is back.`;
    default: {
      const sharing = behind.length > 0 ? `, which it shares with ${others(behind)}` : "";
      return `It has waited ${soFar} for video.${wait.link ? ` The bottleneck is ${linkPhrase(wait.link)}${sharing}.` : ""}`;
    }
  }
}

// sendersOf names the nodes from which video is flowing now.
export const sendersOf = (viewings) => [...new Set(viewings.flatMap((viewing) => viewing.routes).map((route) => route[0]))];

export const comingFrom = (senders) => senders.length > 0 ? `Video is coming from ${list(senders.map(nodeName))}.` : "";

// doing describes a viewing of which only its device's report is known.
export function doing(viewing) {
  if (viewing.cause && !viewing.active) return `${viewing.outcome === "failed" ? "Failed" : "Gave up"}: ${viewing.cause}.`;
  const sentences = [viewing.wait ? waitingFor(viewing.wait) : "", comingFrom(sendersOf([viewing]))].filter(Boolean);
  if (sentences.length > 0) return sentences.join(" ");
  if (viewing.outcome === "starting") return "Starting.";
  return viewing.outcome === "hit" ? "Playing from its own cache." : "No video is on its way at the moment.";
}
