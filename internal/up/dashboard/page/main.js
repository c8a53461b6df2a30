// Builds the page, and keeps it in step with the home until that stops.

import { get } from "./api.js";
import { Caches } from "./caches.js";
import { byId, setText } from "./dom.js";
import { Faults } from "./faults.js";
import { clock, count } from "./format.js";
import { showLinks } from "./links.js";
import { HomeMap } from "./map.js";
import { follow, nextHome, readState } from "./state.js";
import { Totals } from "./totals.js";
import { Watch } from "./watch.js";

async function showHome(first, library) {
  document.title = `${first.home} · homenet`;
  setText(byId("home-name"), first.home);
  const watch = new Watch(first, library);
  const faults = new Faults(first);
  const totals = new Totals();
  const caches = new Caches(first, library.clips);
  const map = new HomeMap({
    device(name) {
      watch.pickDevice(name);
      faults.pickDevice(name);
    },
    link: (key) => faults.pickLink(key),
  });
  const facts = [`Policy ${first.policy}`, count(first.devices.length, "device"), count(library.clips.length, "clip"), `medium ${first.medium}`];

  function show(state) {
    setText(byId("home-facts"), [...facts, `up for ${clock(state.time_s)}`].join(" · "));
    watch.show(state);
    faults.show(state);
    map.show(state, faults.picked);
    showLinks(state);
    totals.show(state);
    caches.show(state);
  }

  show(first);
  await follow(show);
  watch.endAll("The home has stopped.");
}

function showStopped() {
  document.title = `Stopped · ${document.title}`;
  document.body.classList.add("stopped");
  byId("stopped").hidden = false;
  for (const id of ["hint", "misfit", "others"]) byId(id).hidden = true;
  for (const control of document.querySelectorAll("button, select")) control.disabled = true;
}

const home = await Promise.all([readState(), get("library")]).catch(() => null);
if (home) await showHome(...home);
showStopped();
await nextHome();
location.reload();
