// The running totals, and what the simulator makes of the same viewings under other policies.

import { post } from "./api.js";
import { byId, element, setText } from "./dom.js";
import { bytes, clock, count, seconds } from "./format.js";

const orDash = (time) => time === null ? "–" : seconds(time);

function figures(totals) {
  return {
    viewings: String(totals.viewings),
    hits: String(totals.hits),
    wait: orDash(totals.mean_wait_s),
    stalls: String(totals.stalls),
    unplayed: `${totals.failed} / ${totals.gave_up}`,
    origin: bytes(totals.origin_bytes),
  };
}

function simulatedRow({ policy, sim }, ownPolicy) {
  const name = element("th", "", policy, " ", element("small", "", policy === ownPolicy ? "this home’s" : ""));
  name.scope = "row";
  const cells = [orDash(sim.wait_s.mean), Math.round(sim.hit_ratio * sim.requests), sim.failed + sim.gave_up, bytes(sim.origin_bytes)];
  return element("tr", "", name, ...cells.map((cell) => element("td", "number", String(cell))));
}

// verdict goes by the figures as they are shown.
function verdict(policies) {
  const outcomes = new Set(policies.map(({ sim }) => `${orDash(sim.wait_s.mean)} ${sim.hit_ratio} ${sim.failed} ${bytes(sim.origin_bytes)}`));
  return outcomes.size === 1
    ? "The policies tie. They differ in what they evict, so play more than the caches hold, and some of it again."
    : "A few viewings cannot rank policies. For that, homenet sim plays thousands.";
}

export class Totals {
  #state;
  #simulating = false;

  constructor() {
    byId("simulate").addEventListener("click", () => this.#simulate());
  }

  show(state) {
    this.#state = state;
    for (const [name, text] of Object.entries(figures(state.totals))) setText(byId(`total-${name}`), text);
  }

  async #simulate() {
    if (this.#simulating) return;
    this.#simulating = true;
    const { policy, time_s: time } = this.#state;
    const result = byId("simulate-result");
    result.classList.remove("trouble");
    setText(result, "Simulating…");
    try {
      const { viewings, policies } = await (await post("simulate", {})).json();
      byId("simulated").hidden = viewings === 0;
      byId("simulated-rows").replaceChildren(...policies.map((row) => simulatedRow(row, policy)));
      setText(byId("simulated-title"), `Simulated, not measured: the ${count(viewings, "viewing")} up to ${clock(time)}`);
      setText(result, viewings === 0 ? "Play something first: there are no viewings to simulate." : verdict(policies));
    } catch (error) {
      result.classList.add("trouble");
      setText(result, `That failed: ${error.message}`);
    }
    this.#simulating = false;
  }
}
