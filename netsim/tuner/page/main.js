// Keeps the sliders, the plots and the netlist's file in step.

import { Plots } from "./plots.js";
import { Sliders } from "./sliders.js";

const POLL_MS = 400;
const BUSY_AFTER_MS = 200;
const DRAWING_AFTER_MS = 900;
const byId = (id) => document.getElementById(id);

let state, sliders, plots, seenRevision, drawingTimer, newestDrawing;
let changed = new Map();
let pending = 0;
let isSweeping = false;
let isStale = false;
let isBroken = false;

async function ask(name, request) {
  const options = request && { method: "POST", body: JSON.stringify({ values: Object.fromEntries(changed), ...request }) };
  try {
    return await (await fetch(name, options)).json();
  } catch {
    return { error: "netsim does not answer. Start netsim tune again, and open the address that it prints." };
  }
}

async function whileBusy(work) {
  pending += 1;
  const timer = setTimeout(() => (byId("busy").hidden = false), BUSY_AFTER_MS);
  try {
    return await work;
  } finally {
    clearTimeout(timer);
    pending -= 1;
    if (!pending) byId("busy").hidden = true;
  }
}

// Shows a reply's error, or clears the last one. Returns whether all is well.
function accepted({ error }) {
  if (error || !isBroken) Object.assign(byId("error"), { textContent: error ?? "", hidden: !error });
  return !error;
}

function item(className, ...contents) {
  const row = Object.assign(document.createElement("li"), { className });
  row.append(...contents);
  return row;
}

function showVerdicts({ goals, warnings }) {
  const rows = goals.map(({ goal, ok, worst }) => {
    const verdict = Object.assign(document.createElement("b"), { textContent: ok ? "Pass" : "Fail" });
    return item(ok ? "pass" : "fail", goal, document.createElement("br"), verdict, `, worst ${worst}`);
  });
  byId("goals").replaceChildren(...rows);
  byId("warnings").replaceChildren(...warnings.map((text) => item("", text)));
}

async function showDrawing() {
  const asked = (newestDrawing = ask("drawing", { view: byId("view").value }));
  const { svg, error } = await asked;
  // A slow drawing must not replace one that was asked for later.
  if (asked !== newestDrawing) return;
  byId("no-picture").textContent = error ?? "";
  byId("picture").hidden = !svg;
  // As an image, nothing in it can run.
  if (svg) byId("picture").src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

// One request at a time. Whatever the sliders did meanwhile is asked for once, afterwards.
async function sweep() {
  clearTimeout(drawingTimer);
  isStale = true;
  if (isSweeping) return;
  isSweeping = true;
  while (isStale) {
    isStale = false;
    const asked = plots;
    const reply = await whileBusy(ask("curves", {}));
    if (asked !== plots || !accepted(reply)) continue;
    showVerdicts(reply);
    if (!isStale) sliders.show(reply.values, changed);
    await plots.update(reply);
  }
  isSweeping = false;
  document.dispatchEvent(new Event("redrawn"));
  drawingTimer = setTimeout(showDrawing, DRAWING_AFTER_MS);
}

function change(name, value) {
  changed.set(name, value);
  byId("status").textContent = "Not saved";
  sweep();
}

async function load() {
  const reply = await whileBusy(ask("state"));
  isBroken = Boolean(reply.error);
  if (!accepted(reply)) return;
  // What the user has set outlives an edit, unless that gave the same parameter another value.
  const written = (from, name) => from?.sliders.find((param) => param.name === name)?.text;
  changed = new Map([...changed].filter(([name]) => written(reply, name) === written(state, name)));
  [state, seenRevision] = [reply, reply.revision];
  document.title = byId("name").textContent = state.name;
  byId("save").disabled = !state.can_save;
  byId("optimize").disabled = byId("goals-title").hidden = !state.goals.length;
  showVerdicts(state);
  sliders = new Sliders(state.sliders, byId("sliders"), change);
  plots = new Plots(byId("plots"), state);
  await plots.ready;
  document.body.dataset.revision = state.revision;
  await (changed.size ? sweep() : showDrawing());
}

async function watch() {
  const reply = await ask("revision");
  if (reply.error) return accepted(reply);
  if (reply.revision !== seenRevision) {
    seenRevision = reply.revision;
    await load();
  }
  setTimeout(watch, POLL_MS);
}

byId("view").addEventListener("change", showDrawing);

byId("picture").addEventListener("click", ({ target, offsetX, offsetY }) => {
  // What was clicked comes to the middle of the frame.
  const { width, height, naturalWidth, naturalHeight } = target;
  const scale = Math.min(width / naturalWidth, height / naturalHeight);
  target.classList.toggle("enlarged");
  const left = (offsetX - width / 2) / scale + (naturalWidth - width) / 2;
  const top = (offsetY - height / 2) / scale + (naturalHeight - height) / 2;
  byId("frame").scrollTo(left, top);
});

byId("reset").addEventListener("click", () => {
  changed.clear();
  byId("status").textContent = "";
  sweep();
});

byId("optimize").addEventListener("click", async () => {
  byId("optimize").disabled = true;
  const reply = await whileBusy(ask("optimize", { bounds: sliders.bounds() }));
  byId("optimize").disabled = false;
  if (!accepted(reply)) return;
  for (const [name, value] of Object.entries(reply.values)) changed.set(name, value);
  const outcome = reply.ok ? "All goals hold" : "Not all goals can be met within the sliders' ranges";
  byId("status").textContent = [`${outcome}. Not saved`, ...reply.warnings].join("; ");
  sweep();
});

byId("save").addEventListener("click", async () => {
  if (!accepted(await whileBusy(ask("save", { revision: state.revision })))) return;
  changed.clear();
  byId("status").textContent = "Saved";
});

watch();
