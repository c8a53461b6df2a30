// One clip playing at one device, with its figures.

import { clipAddress, post } from "./api.js";
import { comingFrom, waitingFor } from "./doing.js";
import { element, fillBar, fromTemplate, setText } from "./dom.js";
import { bytes, nodeName, seconds } from "./format.js";
import { Reach } from "./reach.js";
import { Stopwatch, sampleOf } from "./stopwatch.js";
import { Viewing } from "./viewing.js";

const SAMPLE_MS = 40;
// A stall of this many seconds with no request open is the browser's own, as at a gap in a playlist.
const IDLE_STALL = 3;

export class Player {
  viewing = new Viewing(`page-${crypto.randomUUID()}`);
  #parts = fromTemplate("player-template");
  #timer;
  #ending = ""; // why it can play no further
  #servable = false; // somebody could serve its clip now
  #blind = false; // the browser has read the header, and found no picture that it can decode
  #reported = "";
  #reporting = false;

  constructor(device, clip, onClose) {
    this.device = device.name;
    this.clip = clip;
    this.root = this.#parts.root;
    const { title, close, video } = this.#parts;
    setText(title, `${clip} at ${nodeName(device.name)}`);
    video.ariaLabel = title.textContent;
    close.ariaLabel = `Close ${title.textContent}`;
    close.addEventListener("click", onClose);
    video.muted = true;
    video.src = clipAddress(device, clip, this.viewing.token);
    video.play().catch(() => {}); // video.error has the cause
    this.stopwatch = new Stopwatch(sampleOf(video));
    const sample = () => {
      // The playhead also moves for the sound alone, and that is not the picture starting.
      this.#blind = video.videoWidth === 0 && video.currentTime > 0;
      if (!this.#blind) this.stopwatch.add(sampleOf(video));
    };
    this.#timer = setInterval(sample, SAMPLE_MS);
    for (const event of ["seeking", "seeked", "play", "pause"]) video.addEventListener(event, sample);
    video.addEventListener("error", () => clearInterval(this.#timer));
    this.#draw();
  }

  show(state) {
    this.viewing.update(state);
    if (this.viewing.failed) this.#servable = new Reach(state, this.device, this.viewing.clip).servable;
    if (!state.deviceByName.get(this.device).on) this.end("This device was switched off.");
    this.#draw();
    this.#report();
  }

  get isOver() {
    return this.#ending !== "" || this.#parts.video.error !== null;
  }

  // end drops the video's connections, which frees what the home has booked for it.
  end(why) {
    if (this.#ending) return;
    this.#ending = why;
    clearInterval(this.#timer);
    this.#parts.video.removeAttribute("src");
    this.#parts.video.load();
    this.#draw();
  }

  #draw() {
    const { promised, startup, stalls, bar, sources, status } = this.#parts;
    const { viewing, stopwatch } = this;
    setText(promised, viewing.promised === null ? "–" : seconds(viewing.promised));
    setText(startup, stopwatch.startup === null ? "–" : seconds(stopwatch.startup));
    setText(stalls, stopwatch.stalls === 0 ? "none" : `${stopwatch.stalls}, for ${seconds(stopwatch.stalled)}`);
    fillBar(bar, viewing.sources);
    sources.replaceChildren(...viewing.sources.map((source) =>
      element("li", source.kind, element("i", ""), `${bytes(source.bytes)} from ${source.name}`)));
    const trouble = this.#trouble();
    status.classList.toggle("trouble", trouble !== "");
    setText(status, trouble || this.#progress());
  }

  #trouble() {
    if (this.#ending) return this.#ending;
    const { failed, unserved, wait } = this.viewing;
    if (failed && this.#servable) return "It was refused, as nobody could serve it then. Now somebody can: press Play again.";
    if (failed) return "Nobody can serve it: the origin is out of reach, and no device within reach holds what is needed.";
    if (this.#blind) return "This browser cannot show its picture, so nothing is timed here. Another player, such as ffplay, may.";
    if (this.#parts.video.error) return "This browser cannot play it. Another player, such as ffplay, may.";
    if (wait?.for === "server") return waitingFor(wait);
    if (unserved) return "Nobody within reach has the rest. It goes on when a holder or the origin is back.";
    return "";
  }

  #progress() {
    const { senders, cuts, wait } = this.viewing;
    // The device can only estimate what the player has left, so its word counts once the picture does stand still.
    const isStill = this.stopwatch.startup === null || this.stopwatch.isStalled;
    const sentences = [this.#motion(), wait && (isStill || wait.for === "turn") ? waitingFor(wait) : "", comingFrom(senders)];
    if (cuts > 0) sentences.push(`Its stream was cut ${cuts === 1 ? "once" : `${cuts} times`}, and booked again.`);
    return sentences.filter(Boolean).join(" ");
  }

  #motion() {
    const { video } = this.#parts;
    if (video.ended) return "Finished.";
    if (video.paused) return "Paused.";
    if (this.stopwatch.startup === null) return "Starting.";
    if (this.stopwatch.standstill > IDLE_STALL && !this.viewing.isFetching) return "Stalled, although the browser has all that it has asked for.";
    return this.stopwatch.isStalled ? "Stalled." : "Playing.";
  }

  // report sends the figures whenever they have changed, one request at a time so that they arrive in order.
  async #report() {
    const { startup, stalls, stalled } = this.stopwatch;
    const figures = { token: this.viewing.token, startup_s: startup, stalls, stalled_s: stalled };
    const text = JSON.stringify(figures);
    if (startup === null || text === this.#reported || this.#reporting || !this.viewing.takesFigures) return;
    this.#reporting = true;
    try {
      await post("player", figures);
      this.#reported = text;
    } catch {
      // It is sent again with the next state, if the viewing is still open.
    }
    this.#reporting = false;
  }
}
