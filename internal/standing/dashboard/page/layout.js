// Where the map's nodes and arrows go, in pixels.

import { ORIGIN } from "./format.js";
import { linkKey } from "./state.js";

const ROOF = 78; // the room above the home, for the origin and its line
const MARGIN = 26; // between a device and the wall, for its roles
const LETTER = 8.5; // about the width of one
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
export function layOut(state, width) {
  const order = ringOrder(state);
  const height = order.length <= 8 ? 450 : Math.min(450 + 6 * order.length, 760);
  const room = 2.3 * Math.min(width, height - ROOF) / Math.max(order.length, 8);
  const longest = Math.max(...order.map((name) => [...name].length));
  const w = Math.max(20, Math.min(Math.max(longest * LETTER + 18, 50), room * 0.85));
  const h = Math.min(36, w * 0.8);
  const across = Math.min(width / 2 - w / 2 - 12, height * 0.62);
  const down = (height - ROOF) / 2 - h / 2 - MARGIN;
  const middle = { x: width / 2, y: (ROOF + height) / 2 };
  const boxes = new Map([[ORIGIN, { x: middle.x, y: 16, w: 76, h: 30, letters: ORIGIN.length }]]);
  order.forEach((name, i) => {
    const angle = 2 * Math.PI * i / order.length;
    const x = middle.x + across * Math.sin(angle);
    const y = middle.y - down * Math.cos(angle);
    boxes.set(name, { x, y, w, h, letters: Math.max(2, Math.floor((w - 4) / LETTER)), upper: y < middle.y });
  });
  return { width, height, roof: ROOF, boxes };
}

// edge is where the line from a box's middle to a point leaves the box.
function edge(box, point) {
  const dx = point.x - box.x;
  const dy = point.y - box.y;
  const share = Math.min((box.w / 2 + 3) / Math.abs(dx), (box.h / 2 + 3) / Math.abs(dy));
  return { x: box.x + dx * share, y: box.y + dy * share };
}

// arrow returns the paths of a line and its head, and a place for its label.
// A link bows to its right, which keeps its two directions apart.
export function arrow(from, to, straight) {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const right = { x: (from.y - to.y) / length, y: (to.x - from.x) / length };
  const bow = straight ? 0 : BOW;
  const control = { x: (from.x + to.x) / 2 + right.x * bow, y: (from.y + to.y) / 2 + right.y * bow };
  const start = edge(from, control);
  const tip = edge(to, control);
  const heading = Math.atan2(to.y - control.y, to.x - control.x);
  const behindTip = (distance, turn) => `${tip.x - distance * Math.cos(heading + turn)} ${tip.y - distance * Math.sin(heading + turn)}`;
  // Labels stand short of the middle, where the ring's long links all cross.
  const t = 0.36;
  const along = (axis) => (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * control[axis] + t ** 2 * tip[axis];
  return {
    line: `M${start.x} ${start.y}Q${control.x} ${control.y} ${behindTip(7, 0)}`,
    head: `M${tip.x} ${tip.y}L${behindTip(9, 0.45)}L${behindTip(9, -0.45)}Z`,
    label: straight ? { x: control.x + 12, y: start.y + 22 } : { x: along("x") + right.x * 5, y: along("y") + right.y * 4 },
  };
}
