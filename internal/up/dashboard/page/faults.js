// The controls that switch a device off and on, and slow, cut or restore a link.

import { post } from "./api.js";
import { byId, setText } from "./dom.js";
import { UNLIMITED, capital, channelName, linkName, mbps, nodeName } from "./format.js";

// Half of an unlimited rate would be no slower, so it is slowed to this, in Mbit/s.
const SLOWED_FROM_UNLIMITED = 10;

const slowed = (link) => link.set_mbps === null ? SLOWED_FROM_UNLIMITED : link.set_mbps / 2;

function describe(link) {
  const channel = channelName(link.channel);
  const now = `${mbps(link.mbps)} Mbit/s, ${link.dead ? "as a device on it is off" : `carrying ${mbps(link.load)}`}`;
  return channel ? `${now} (${channel})` : now;
}

export class Faults {
  #device = byId("fault-device");
  #link = byId("fault-link");
  #state;
  #presses = 0; // so that a late answer does not replace what a later press has said

  constructor(state) {
    this.#device.append(...state.devices.map((device) => new Option(device.name, device.name)));
    byId("power").addEventListener("click", () => this.#power());
    byId("slow").addEventListener("click", () => this.#slow());
    byId("cut").addEventListener("click", () => this.#setRate(() => 0));
    byId("restore").addEventListener("click", () => this.#setRate((link) => link.first_mbps));
    for (const select of [this.#device, this.#link]) select.addEventListener("change", () => this.show(this.#state));
  }

  get picked() {
    return { device: this.#device.value, link: this.#link.value };
  }

  pickDevice(name) {
    this.#device.value = name;
    this.show(this.#state);
  }

  pickLink(key) {
    this.#link.value = key;
    this.show(this.#state);
  }

  show(state) {
    this.#state = state;
    this.#listLinks();
    setText(byId("power"), state.deviceByName.get(this.#device.value).on ? "Switch off" : "Switch on");
    const link = state.linkByKey.get(this.#link.value);
    setText(byId("link-now"), link ? describe(link) : "");
    // They stay within the keyboard's reach, so that pressing Cut does not lose the focus.
    for (const id of ["slow", "cut"]) byId(id).ariaDisabled = link?.set_mbps === 0;
  }

  // An event from elsewhere may make a link that the home did not begin with.
  #listLinks() {
    const { links, linkByKey } = this.#state;
    if (links.length === this.#link.length && links.every((link, i) => link.key === this.#link[i].value)) return;
    const picked = this.#link.value;
    this.#link.replaceChildren(...links.map((link) => new Option(linkName(link), link.key)));
    if (linkByKey.has(picked)) this.#link.value = picked;
  }

  #power() {
    const { name, on } = this.#state.deviceByName.get(this.#device.value);
    this.#send({ kind: on ? "leave" : "return", device: name }, `${capital(nodeName(name))} is ${on ? "off" : "on again, with its cache"}.`);
  }

  #slow() {
    const link = this.#state.linkByKey.get(this.#link.value);
    if (link?.set_mbps !== 0) {
      this.#setRate(slowed);
      return;
    }
    this.#presses++;
    setText(byId("fault-result"), `${linkName(link)} is cut, so it cannot be slowed. Restore it first.`);
  }

  #setRate(rateOf) {
    const link = this.#state.linkByKey.get(this.#link.value);
    if (!link) return;
    const rate = rateOf(link);
    link.set_mbps = rate; // the next click may come before the next state
    const change = rate === 0 ? "cut" : `set to ${mbps(rate)} Mbit/s`;
    this.#send({ kind: "link", from: link.from, to: link.to, rate: rate ?? UNLIMITED }, `${linkName(link)} is ${change}.`);
  }

  async #send(event, done) {
    const result = byId("fault-result");
    const press = ++this.#presses;
    result.classList.remove("trouble");
    setText(result, "The devices are finding out…");
    try {
      await post("events", event);
      if (press === this.#presses) setText(result, done);
    } catch (error) {
      result.classList.add("trouble");
      setText(result, `That failed: ${error.message}`);
    }
  }
}
