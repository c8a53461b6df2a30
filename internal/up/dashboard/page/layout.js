// Where the map's nodes and arrows go, in pixels.

import { ORIGIN } from "./format.js";
import { linkKey } from "./state.js";

const ROOF = 78; // the room above the home, for the origin and its line
const MARGIN = 26; // between a device and the wall, for its roles
const ROW_GAP = 22;
const LETTER = 8; // about the width of one
const MOST_ROOMY = 8; // devices
const BOW = 13; // how far an arrow's control point lies to its side

// ringOrder starts at the gateway and always goes on to the best-linked device left, so that good links are short.
function ringOrder(state) {
  const rate = (from, to) => state.linkByKey.get(linkKey(from, to))?.first_mbps ?? 0;
  const order = [state.gateway];
  const left = state.devices.map((device) => device.name).filter((name) => name !== state.gateway);
  while (left.length > 0) {
    const last = order.at(-1);
    const strengths = left.map((name) => rate(last, name) + rate(name, last));
    order.push(...left.splice(strengths.indexOf(Math.max(...strengths)), 1));
  }
  return order;
}

// layOut puts the devices on a ring, with the gateway at the top and the origin above it.
// They go down its two sides in even rows, so that their boxes can be wide enough for names.
export function layOut(state, width) {
  const order = ringOrder(state);
  const crowded = order.length > MOST_ROOMY;
  const h = crowded ? 30 : 36;
  const height = Math.max(450, ROOF + 2 * MARGIN + h + (h + ROW_GAP) * order.length / 2);
  const longest = Math.max(...order.map((name) => [...name].length));
  const w = Math.min(Math.max(longest * LETTER + 16, 50), width / 4, order.length > 32 ? width / 5 : 130);
  const across = Math.min(width / 2 - w / 2 - 12, height * 0.62);
  const down = (height - ROOF) / 2 - h / 2 - MARGIN;
  const middle = { x: width / 2, y: (ROOF + height) / 2 };
  const boxes = new Map([[ORIGIN, { x: middle.x, y: 16, w: 76, h: 30, letters: ORIGIN.length }]]);
  order.forEach((name, place) => {
    const round = 2 * place / order.length; // 0 at the top, 1 at the bottom, 2 at the top again
    const level = 1 - 2 * Math.abs(1 - round);
    const x = middle.x + across * Math.sign(1 - round) * Math.sqrt(1 - level ** 2);
    const y = middle.y + down * level;
    boxes.set(name, { x, y, w, h, place, letters: Math.floor((w - 8) / LETTER), upper: level < 0 });
  });
  return { width, height, roof: ROOF, boxes, middle, crowded, devices: order.length, labels: [] };
}

// edge is where the line from a box's middle to a point leaves the box.
function edge(box, point) {
  const dx = point.x - box.x;
  const dy = point.y - box.y;
  const share = Math.min((box.w / 2 + 3) / Math.abs(dx), (box.h / 2 + 3) / Math.abs(dy));
  return { x: box.x + dx * share, y: box.y + dy * share };
}

// controlPoint bows a link to its right, which keeps its two directions apart.
// On a crowded ring it also bends towards the middle, clear of the devices that it passes.
function controlPoint(layout, from, to, right) {
  const apart = Math.abs(from.place - to.place);
  const passesOthers = layout.crowded && apart > 1 && apart < layout.devices - 1;
  const pull = passesOthers ? 0.6 : 0;
  const at = (axis) => (1 - pull) * (from[axis] + to[axis]) / 2 + pull * layout.middle[axis] + right[axis] * BOW;
  return { x: at("x"), y: at("y") };
}

// placeLabel takes the first free place along a link, clear of the middle where the long links all cross.
// A crowded ring shows few labels at a time, so there each simply stands near its link's end.
function placeLabel(layout, beside) {
  if (layout.crowded) return beside(0.7);
  const isFree = (place) => layout.labels.every((other) => Math.abs(other.x - place.x) > 24 || Math.abs(other.y - place.y) > 14);
  const places = [0.36, 0.27, 0.45, 0.2, 0.58, 0.68].map(beside);
  const place = places.find(isFree) ?? places[0];
  layout.labels.push(place);
  return place;
}

// arrow returns the paths of a link's line and its head, and a place for its label.
export function arrow(layout, link) {
  const from = layout.boxes.get(link.from);
  const to = layout.boxes.get(link.to);
  const straight = link.from === ORIGIN;
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const right = { x: (from.y - to.y) / length, y: (to.x - from.x) / length };
  const control = straight ? { x: from.x, y: (from.y + to.y) / 2 } : controlPoint(layout, from, to, right);
  const start = edge(from, control);
  const tip = edge(to, control);
  const heading = Math.atan2(to.y - control.y, to.x - control.x);
  const behindTip = (distance, turn) => `${tip.x - distance * Math.cos(heading + turn)} ${tip.y - distance * Math.sin(heading + turn)}`;
  const along = (axis, t) => (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * control[axis] + t ** 2 * tip[axis];
  const beside = (t) => ({ x: along("x", t) + right.x * 5, y: along("y", t) + right.y * 4 });
  return {
    line: `M${start.x} ${start.y}Q${control.x} ${control.y} ${behindTip(7, 0)}`,
    head: `M${tip.x} ${tip.y}L${behindTip(9, 0.45)}L${behindTip(9, -0.45)}Z`,
    label: straight ? { x: control.x + 12, y: start.y + 22 } : placeLabel(layout, beside),
  };
}
