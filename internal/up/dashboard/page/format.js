// How figures and names are written.

export const ORIGIN = "origin";

// The channel of the links that are wires.
export const WIRED = "wired";

// How an event spells the rate of an unlimited line.
export const UNLIMITED = "inf";

export function bytes(count) {
  if (count === 0) return "0";
  const units = ["B", "kB", "MB", "GB", "TB", "PB"];
  const rounded = Number(count.toPrecision(3));
  const power = Math.min(Math.floor(Math.log10(rounded) / 3), units.length - 1);
  return `${Number((rounded / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

export const seconds = (time) => `${time.toFixed(time < 10 ? 2 : 1)} s`;

// wholeSeconds is for a running count, whose decimals would only flicker.
export const wholeSeconds = (time) => time < 1 ? "under 1 s" : `${Math.floor(time)} s`;

// percent never rounds a part to nothing, or to the whole.
export const percent = (share) => `${share > 0 && share < 1 ? Math.min(Math.max(Math.round(100 * share), 1), 99) : 100 * share}%`;

export const capital = (text) => text.replace(/^(device|the) /, (word) => word[0].toUpperCase() + word.slice(1));

export const list = (items, word = "and") => items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} ${word} ${items.at(-1)}`;

// mbps writes a rate without its unit. null is unlimited.
export function mbps(rate) {
  if (rate === null) return "∞";
  return String(rate >= 10 ? Math.round(rate) : Number(rate.toPrecision(2)));
}

export function clock(time) {
  const twoDigits = (n) => String(Math.floor(n)).padStart(2, "0");
  const minutes = time < 3600 ? Math.floor(time / 60) : `${Math.floor(time / 3600)}:${twoDigits(time / 60 % 60)}`;
  return `${minutes}:${twoDigits(time % 60)}`;
}

export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;

export function nodeName(name) {
  if (name === ORIGIN) return "the origin";
  return /^\d+$/.test(name) ? `device ${name}` : name;
}

export const linkName = (link) => link.from === ORIGIN ? "Broadband line" : `${link.from} → ${link.to}`;

export const linkPhrase = (link) => link.from === ORIGIN ? "the broadband line" : `the link ${linkName(link)}`;

// channelName is empty for the main channel, and for the broadband line.
export function channelName(channel) {
  if (channel === WIRED) return "wire";
  return channel ? `channel ${channel}` : "";
}

// shorten keeps the end of a name, which often tells it from the next: phone-a, phone-b.
export function shorten(text, most) {
  const letters = [...text];
  return letters.length <= most ? text : `${letters.slice(0, most - 3).join("")}…${letters.slice(-2).join("")}`;
}

export function roles(device, state) {
  const all = { off: !device.on, box: !device.watches, gateway: device.name === state.gateway, admission: device.name === state.admission };
  return Object.keys(all).filter((role) => all[role]).join(", ");
}
