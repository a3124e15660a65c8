// What the planner has chosen, and what each action does.

import { upload, work } from "./server.js";
import { byId, clearMistakes, showAnswer, showMistake, showReading } from "./show.js";

const form = byId("form");
const fields = [...form.querySelectorAll(".field [name]")];
const corrections = new Map(); // from the place of a column to the role chosen for it
let file = null; // {key, kind, name}
let running = null; // {controller, text}
let last = null; // {order, view, earlier}
let preparing = null; // the upload or reading under way, which a run must wait for
let isAsked = false; // only a run that was asked for may move the focus

const task = () => form.elements.task.value;
const labelOf = (name) => byId(name)?.labels[0].textContent ?? name.replaceAll("_", " ");

// A hidden field keeps its text, but is not sent.
function arrange() {
  for (const part of form.querySelectorAll("[data-tasks], [data-kinds]")) {
    const { tasks, kinds } = part.dataset;
    if (part.tagName === "OPTION") continue;
    part.hidden = tasks?.includes(task()) === false || kinds?.includes(file?.kind ?? "none") === false;
  }
  for (const group of form.querySelectorAll(".group")) {
    group.hidden = !group.querySelector(".field:not([hidden])");
  }
}

function order(wanted) {
  const filled = fields.filter((input) => input.value.trim() && !input.closest(".field").hidden);
  const options = Object.fromEntries(filled.map((input) => [input.name, input.value.trim()]));
  for (const [place, role] of corrections) {
    const joint = role === "ignore_columns" ? "," : "+";
    options[role] = role in options ? `${options[role]}${joint}${place}` : `${place}`;
  }
  return { task: wanted, file: file?.key, options };
}

function markStale() {
  byId("stale").hidden = !last || JSON.stringify(last.order) === JSON.stringify(order(task()));
}

function stop(words = "") {
  if (document.activeElement === byId("cancel")) byId("run").focus();
  running?.controller.abort();
  running = null;
  byId("working").hidden = true;
  byId("status").textContent = words;
}

function begin(words, text) {
  stop(words);
  clearMistakes();
  markStale();
  running = { controller: new AbortController(), text };
  byId("working").hidden = false;
  byId("progress").removeAttribute("value");
  return running.controller.signal;
}

async function attempt(wanted, words, fallback) {
  const signal = begin(words, JSON.stringify(wanted));
  try {
    const view = await work(wanted, signal, (share) => share && (byId("progress").value = share));
    if (view) stop();
    return view;
  } catch (mistake) {
    stop("Something needs correcting.");
    showMistake(mistake, fallback, isAsked && fallback === "run");
    return null;
  }
}

function changesSince(before, after) {
  const names = Object.keys({ ...before.options, ...after.options });
  const said = (options, name) => options[name] ?? "empty";
  const changes = names
    .filter((name) => before.options[name] !== after.options[name])
    .map((name) => `${labelOf(name)} ${said(before.options, name)} → ${said(after.options, name)}`);
  return before.file === after.file ? changes : ["another file", ...changes];
}

async function run(asked) {
  isAsked = asked;
  while (preparing) if (!(await preparing) && !preparing) return;
  const wanted = order(task());
  // Enter in a field, or a click that leaves it, both changes it and submits the form.
  if (running?.text === JSON.stringify(wanted)) return;
  const view = await attempt(wanted, "Working…", "run");
  if (!view) return;
  let earlier = last?.order.task === wanted.task ? { order: last.order, view: last.view } : null;
  if (JSON.stringify(earlier?.order) === JSON.stringify(wanted)) earlier = last.earlier;
  last = { order: wanted, view, earlier };
  showAnswer(view, earlier?.view, earlier && changesSince(earlier.order, wanted));
  markStale();
  if (!isAsked) return;
  if (document.activeElement === byId("run")) byId("result").focus({ preventScroll: true });
  byId("result").scrollTop = 0;
  if (byId("result").offsetLeft === form.offsetLeft) byId("result").scrollIntoView(); // one column
}

// True if the file can be planned as it is read.
async function read() {
  byId("summary").textContent = "";
  const view = await attempt(order("read"), "Reading…", "file");
  if (!view) return false;
  showReading(view, file.kind, corrections);
  for (const [name, text] of Object.entries(view.learned ?? {})) fill(byId(name), text, true);
  if (view.problem) showMistake(view.problem, "columns", false);
  return !view.problem;
}

// What the planner typed is never replaced.
function fill(input, text, isFromFile) {
  if (input.value && input.value !== input.dataset.filled) return;
  input.value = text;
  input.dataset.filled = text;
  input.toggleAttribute("data-from-file", isFromFile);
}

function setFile(chosen) {
  file = chosen;
  corrections.clear();
  for (const input of form.querySelectorAll("[data-from-file]")) fill(input, "", false);
  byId("file-name").textContent = chosen ? `${chosen.name}:` : "";
  showReading({ columns: [], notes: [] });
  arrange();
  markStale();
}

async function take(kind, chosen) {
  const signal = begin("Uploading…");
  try {
    const { largest, refusal } = byId(kind).dataset;
    if (chosen.size > Number(largest)) throw { message: refusal };
    const key = await upload(kind, chosen);
    if (signal.aborted) return false;
    setFile({ key, kind, name: chosen.name });
  } catch (mistake) {
    stop();
    showMistake(mistake, "file", true);
    return false;
  }
  return read();
}

function prepare(step) {
  const mine = step.finally(() => preparing === mine && (preparing = null));
  return (preparing = mine);
}

async function changed({ target }) {
  let isReady = true;
  if (target.type === "file") {
    const [chosen] = target.files;
    if (!chosen) return;
    isReady = await prepare(take(target.id, chosen));
    target.value = ""; // so that the same file can be chosen again, once it is mended
  } else if (target.name === "task") {
    if (!preparing) stop();
    arrange();
    markStale();
  } else if (file && (target.closest("#reading") || target.name === "interval")) {
    if (target.dataset.place) corrections.set(Number(target.dataset.place), target.value);
    isReady = await prepare(read());
  }
  if (isReady && last?.order.task === task()) run(false);
}

form.addEventListener("change", changed);
form.addEventListener("input", markStale);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  run(true);
});
byId("cancel").addEventListener("click", () => stop("Cancelled."));
addEventListener("pagehide", () => stop());
byId("remove").addEventListener("click", () => {
  stop();
  clearMistakes();
  setFile(null);
  byId("example").focus();
});
byId("example").addEventListener("click", async () => {
  for (const input of fields) if (input.dataset.example) fill(input, input.dataset.example, false);
  const content = await (await fetch("/static/example.csv")).blob();
  if (await prepare(take("forecast", new File([content], "week.csv")))) run(true);
});
byId("copy").addEventListener("click", async () => {
  getSelection().selectAllChildren(byId("command"));
  const copying = navigator.clipboard.writeText(byId("command").textContent);
  byId("copied").textContent = await copying.then(() => "Copied.", () => "Selected: press Ctrl-C.");
});
// A file dropped beside its box would replace the page, and all that was typed.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.target.type === "file" || event.preventDefault());
}
arrange();
