// The picture of the home: its devices, its links, and the streams on them.

import { byId, classes, element, setAttributes, setText, shape } from "./dom.js";
import { ORIGIN, WIRED, channelName, linkName, mbps, roles, shorten } from "./format.js";
import { arrow, layOut } from "./layout.js";
import { linkKey } from "./state.js";

// With more links than this, only those from the picked device and the notable ones show their rates.
const MOST_LABELS = 32;
// The channels besides the main one take these colours in turn.
const CHANNEL_COLOURS = ["#9b6fd0", "#3aa6a6", "#c9a227", "#d070a8"];

// channelColours maps the name of each channel but the main one to the colour of its links.
function channelColours(state) {
  const names = [...new Set(state.links.map((link) => link.channel).filter(Boolean))];
  const radios = names.filter((name) => name !== WIRED);
  return new Map(names.map((name) => [name, name === WIRED ? "#22272e" : CHANNEL_COLOURS[radios.indexOf(name) % CHANNEL_COLOURS.length]]));
}

function showKey(state, colours) {
  const entry = (colour, text) => {
    const item = element("li", "", element("i", "stroke"), text);
    item.style.setProperty("--colour", colour);
    return item;
  };
  const entries = [...colours].map(([name, colour]) => entry(colour, channelName(name)));
  if (entries.length > 0 && state.links.some((link) => !link.channel && link.from !== ORIGIN)) entries.push(entry("#c3cad2", "main channel"));
  if (state.devices.some((device) => !device.watches)) entries.push(element("li", "", element("i", "square"), "A box has a cache and no viewer."));
  byId("map-key").replaceChildren(...entries);
}

export class HomeMap {
  #svg = byId("map");
  #pick;
  #layout;
  #colours;
  #layers;
  #nodes;
  #links;
  #streams;

  // pick has the functions device(name) and link(key), which a click calls.
  constructor(pick) {
    this.#pick = pick;
  }

  // picked has the name of a `device` and the key of a `link`.
  show(state, picked) {
    const width = Math.round(this.#svg.getBoundingClientRect().width);
    if (width !== this.#layout?.width) this.#build(state, width);
    const watching = new Set(state.viewings.filter((viewing) => viewing.routes.length > 0).map((viewing) => viewing.device));
    for (const device of state.devices) this.#showDevice(device, state, watching.has(device.name), picked);
    for (const link of state.links) this.#showLink(link, state.links.length > MOST_LABELS, picked);
    this.#forget(this.#links, state.linkByKey, (drawn) => [drawn.group, drawn.label]);
    this.#showStreams(state);
  }

  #build(state, width) {
    this.#layout = layOut(state, width);
    this.#colours = channelColours(state);
    showKey(state, this.#colours);
    const { height, roof, boxes } = this.#layout;
    this.#layers = { links: shape("g", {}), streams: shape("g", {}), labels: shape("g", {}), nodes: shape("g", {}) };
    const walls = shape("rect", { class: "walls", x: 0.5, y: roof, width: width - 1, height: height - roof - 0.5, rx: 14 });
    setAttributes(this.#svg, { height });
    this.#svg.replaceChildren(walls, ...Object.values(this.#layers));
    this.#links = new Map();
    this.#streams = new Map();
    this.#nodes = new Map([...boxes].map(([name, box]) => [name, this.#drawNode(name, box)]));
  }

  #drawNode(name, { x, y, w, h, letters, upper }) {
    const isOrigin = name === ORIGIN;
    const gauge = { x: -w / 2 + 6, y: h / 2 - 8, height: 3.5, rx: 1.5 };
    const fill = shape("rect", { ...gauge, class: "fill", width: 0 });
    const role = shape("text", { class: "role", y: upper ? -h / 2 - 11 : h / 2 + 11 });
    const group = shape("g", { class: classes("node", { server: isOrigin }), transform: `translate(${x} ${y})` },
      shape("title", {}, name),
      shape("rect", { class: "box", x: -w / 2, y: -h / 2, width: w, height: h, rx: isOrigin ? h / 2 : 7 }),
      shape("text", { class: "name", y: isOrigin ? 0 : -3 }, shorten(name, letters)),
      shape("rect", { ...gauge, class: "track", width: w - 12 }), fill, role);
    if (!isOrigin) group.addEventListener("click", () => this.#pick.device(name));
    this.#layers.nodes.append(group);
    return { group, fill, role, gaugeWidth: w - 12 };
  }

  #showDevice(device, state, watching, picked) {
    const { group, fill, role, gaugeWidth } = this.#nodes.get(device.name);
    const used = device.storage.elite_bytes + device.storage.collaborative_bytes;
    setAttributes(group, { class: classes("node", { off: !device.on, screenless: !device.watches, watching, picked: device.name === picked.device }) });
    setAttributes(fill, { width: used > 0 ? gaugeWidth * used / (used + device.storage.free_bytes) : 0 });
    setText(role, roles(device, state));
    // The gateway's roles stand to the left of the broadband line.
    if (device.name === state.gateway) setAttributes(role, { x: -8, class: "role before" });
  }

  #drawLink(link) {
    const paths = arrow(this.#layout, link);
    const wire = shape("path", { class: "wire", d: paths.line });
    const title = shape("title", {});
    const head = shape("path", { class: "head", d: paths.head });
    const group = shape("g", {}, title, wire, head, shape("path", { class: "reach", d: paths.line }));
    if (link.channel) group.style.setProperty("--channel", this.#colours.get(link.channel) ?? CHANNEL_COLOURS[0]);
    group.addEventListener("click", () => this.#pick.link(link.key));
    const drawn = { group, wire, title, line: paths.line, label: shape("text", paths.label) };
    this.#layers.links.append(group);
    this.#layers.labels.append(drawn.label);
    this.#links.set(link.key, drawn);
    return drawn;
  }

  #showLink(link, crowded, picked) {
    const { group, wire, title, label } = this.#links.get(link.key) ?? this.#drawLink(link);
    const isLine = link.from === ORIGIN;
    const looks = {
      dead: link.dead,
      cut: !link.dead && link.mbps === 0,
      slowed: link.mbps > 0 && link.mbps < (link.first_mbps ?? Infinity),
      busy: link.load > 0 && link.mbps !== 0,
      picked: link.key === picked.link,
    };
    const notable = isLine || link.channel === WIRED || looks.cut || looks.slowed || looks.busy || looks.picked;
    const faint = crowded && !notable && link.from !== picked.device;
    setAttributes(group, { class: classes("link", { ...looks, faint }) });
    setAttributes(wire, { "stroke-width": faint ? 0.8 : Math.min(0.7 + Math.sqrt(link.mbps ?? Infinity) / 3, 3) });
    setText(title, `${linkName(link)}: ${mbps(link.mbps)} Mbit/s, carrying ${mbps(link.load)}`);
    setAttributes(label, { class: classes("rate", { ...looks, after: isLine }) });
    const figures = looks.busy ? `${mbps(link.load)}/${mbps(link.mbps)}` : mbps(link.mbps);
    const text = looks.cut ? "cut" : figures;
    if (isLine) setText(label, `broadband: ${text}`);
    else setText(label, faint || link.dead ? "" : text);
  }

  // A stream's shape stays while it flows, so that its dots move without a jerk.
  #showStreams(state) {
    const flowing = new Map();
    for (const route of state.viewings.flatMap((viewing) => viewing.routes)) {
      const kind = route[0] === ORIGIN ? "origin" : "neighbour";
      for (let i = 1; i < route.length; i++) {
        const link = state.linkByKey.get(linkKey(route[i - 1], route[i]));
        if (link?.load > 0) flowing.set(kind + link.key, { kind, link });
      }
    }
    this.#forget(this.#streams, flowing, (stream) => [stream]);
    for (const [key, { kind, link }] of flowing) {
      if (this.#streams.has(key)) continue;
      this.#streams.set(key, shape("path", { class: `stream ${kind}`, d: this.#links.get(link.key).line }));
      this.#layers.streams.append(this.#streams.get(key));
    }
  }

  // forget takes away what is drawn and no longer present.
  #forget(drawn, present, shapesOf) {
    for (const [key, value] of drawn) {
      if (present.has(key)) continue;
      for (const gone of shapesOf(value)) gone.remove();
      drawn.delete(key);
    }
  }
}
