// Everything from the sketch goes into the page as text, or as SVG that the server has escaped.
"use strict";

const POLL_MS = 250;
const $ = (id) => document.getElementById(id);
const settings = new Map();
let seen = "";
let lines = [];
let controlsKey = "";
// The version that the marks on the sliders are for.
let marked = "";
// The picture's own view box, and the one that the user has panned or zoomed to.
let home = null;
let view = null;

const solidView = new SolidView($("solid"));
let hasSolid = false;
let wantsSolid = true;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const query = () => [...settings].map(([name, value]) => `set=${encodeURIComponent(`${name}=${value}`)}`).join("&");
const figure = (value) => (Array.isArray(value) ? `(${value.map(figure).join(", ")})` : String(Number(value.toPrecision(6))));

function applyView() {
  $("view").firstElementChild?.setAttribute("viewBox", (view ?? home).join(" "));
}

function chooseView() {
  const showsSolid = hasSolid && wantsSolid;
  $("solid").hidden = !showsSolid;
  $("view").hidden = showsSolid;
  $("switch").hidden = !hasSolid;
  $("switch").textContent = showsSolid ? "Show the sketch" : "Show the solid";
  document.body.classList.toggle("shows-solid", showsSolid);
}

function showSolid(mesh) {
  hasSolid = Boolean(mesh && solidView.gl);
  chooseView();
  if (hasSolid) solidView.show(mesh);
}

function showPicture(text) {
  const picture = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  home = picture.getAttribute("viewBox").split(" ").map(Number);
  picture.querySelectorAll(":scope > title").forEach((title) => title.remove());
  // A wide, unseen copy of each curve makes it easy to point at.
  for (const curve of picture.querySelectorAll(":scope > g > path, :scope > g > circle")) {
    const target = curve.cloneNode(true);
    target.classList.add("target");
    curve.after(target);
  }
  $("view").replaceChildren(picture);
  applyView();
}

function control(parameter) {
  const { name, value, min, max, options, suffix } = parameter;
  const step = parameter.step ?? "any";
  let inputs;
  if (parameter.isSwitch) {
    inputs = [make("input", { type: "checkbox", checked: value !== 0 })];
  } else if (options) {
    inputs = [make("select", {}, ...options.map((option) => make("option", { selected: option === value }, String(option))))];
  } else {
    inputs = [make("input", { type: "number", min: min ?? "", max: max ?? "", step, value })];
    if (min !== null && max !== null) {
      const fine = 10 ** Math.floor(Math.log10((max - min) / 100 || 1));
      inputs.push(make("input", { type: "range", min, max, step: parameter.step ?? fine, value, ariaLabel: name }));
    }
  }
  for (const input of inputs) {
    input.name = name;
    input.addEventListener("input", () => {
      if (input.value === "") return;
      inputs.filter((other) => other !== input).forEach((other) => (other.value = input.value));
      settings.set(name, parameter.isSwitch ? input.checked : input.value + suffix);
      refresh();
    });
  }
  return make("label", { className: "parameter", title: parameter.description }, make("span", {}, suffix ? `${name} (°)` : name), ...inputs, make("div", { className: "marks" }));
}

// Marks the values at which the part would fail, while the other parameters stay as they are.
function showMarks(marks) {
  for (const label of $("parameters").children) {
    const stretches = marks[label.querySelector("[name]").name] ?? [];
    const fails = (value) => stretches.some(([from, to]) => from <= value && value <= to);
    label.querySelectorAll("option").forEach((option) => option.classList.toggle("fails", fails(Number(option.value))));
    const slider = label.querySelector("[type=range]");
    const percent = (length) => `${(100 * length) / (slider.max - slider.min)}%`;
    const mark = ([from, to]) => {
      const bar = make("i", { title: `The part fails from ${figure(from)} to ${figure(to)}` });
      Object.assign(bar.style, { left: percent(from - slider.min), width: percent(to - from) });
      return bar;
    };
    label.querySelector(".marks").replaceChildren(...(slider ? stretches.map(mark) : []));
  }
}

function showControls(parameters) {
  // They are made anew only when the source changes them, so that a drag is never cut short.
  const key = JSON.stringify(parameters.map((own) => (settings.has(own.name) ? { ...own, value: 0 } : own)));
  const sameButValues = (a, b) => a.replace(/"value":[^,}]*/g, "") === b.replace(/"value":[^,}]*/g, "");
  if (key !== controlsKey && !($("parameters").contains(document.activeElement) && sameButValues(key, controlsKey))) {
    $("parameters").replaceChildren(...parameters.map(control));
    marked = "";
  }
  controlsKey = key;
  $("controls").hidden = parameters.length === 0;
}

function showReport(report) {
  const { unit } = report;
  const bounds = report.solid_bounds ?? report.bounds;
  const rows = [
    ["Size", bounds && `${bounds[0].map((low, axis) => figure(bounds[1][axis] - low)).join(" × ")} ${unit}`],
    ["Curves", report.curves.length && String(report.curves.length)],
    ["Length", report.length && `${figure(report.length)} ${unit}`],
    ["Area", report.area && `${figure(report.area)} ${unit}²`],
    ["Volume", report.volume && `${figure(report.volume)} ${unit}³`],
    ["Surface", report.surface && `${figure(report.surface)} ${unit}²`],
    ["Mass", report.mass && `${figure(report.mass)} g`],
    ["Bodies", report.bodies && String(report.bodies)],
    ["Faces", report.faces && String(report.faces)],
    ["Freedom", String(report.dof)],
    ...Object.entries(report.values).slice(0, 50).map(([name, value]) => [name, figure(value)]),
  ];
  $("report").replaceChildren(...rows.filter((row) => row[1]).flatMap(([name, value]) => [make("dt", {}, name), make("dd", {}, value)]));
}

function showStatus(text, isGood) {
  $("status").textContent = text;
  document.body.classList.toggle("stale", !isGood);
}

function show({ file, isGood, messages, sketch }) {
  const kept = sketch?.report ? "; this is the last good picture" : "";
  showStatus(isGood ? `${file} is up to date` : `${file} has errors${kept}`, isGood);
  $("messages").replaceChildren(...messages.map(({ isError, text }) => make("pre", { className: isError ? "error" : "" }, text)));
  document.title = $("name").textContent = sketch?.report?.name || file;
  $("description").textContent = sketch?.description ?? "";
  const link = (ending) => make("a", { href: `/download/part.${ending}?${query()}`, download: file.replace(/[^.]*$/, ending) }, ending.toUpperCase());
  const meshes = sketch?.report?.volume ? ["stl", "3mf"] : [];
  $("downloads").replaceChildren(...["step", ...meshes, "dxf", "svg", "json"].map(link));
  if (sketch) {
    lines = sketch.lines;
    showPicture(sketch.picture);
    showSolid(sketch.solid);
    showControls(sketch.parameters);
    if (sketch.report) showReport(sketch.report);
  }
}

let isAsking = false;
async function refresh() {
  if (isAsking) return;
  isAsking = true;
  try {
    const response = await fetch(`/state?seen=${seen}&${query()}`);
    if (response.status === 200) {
      const state = await response.json();
      seen = state.version;
      show(state);
    } else if (marked !== seen) {
      // They take many builds, so they wait until the picture has stood still.
      marked = seen;
      showMarks(await (await fetch(`/marks?${query()}`)).json());
    }
  } catch {
    seen = "";
    showStatus("The server has stopped", false);
  }
  isAsking = false;
}

// The point of the sketch under the pointer.
function pointed(event) {
  const toScreen = $("view").firstElementChild.getScreenCTM();
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse());
}

$("view").addEventListener("wheel", (event) => {
  if (!home) return;
  event.preventDefault();
  const [x, y, width, height] = view ?? home;
  const at = pointed(event);
  const factor = Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 500)));
  view = [at.x + (x - at.x) * factor, at.y + (y - at.y) * factor, width * factor, height * factor];
  applyView();
}, { passive: false });

let grabbed = null;
$("view").addEventListener("pointerdown", (event) => (grabbed = home && pointed(event)));
addEventListener("pointerup", () => (grabbed = null));
addEventListener("pointermove", (event) => {
  if (grabbed) {
    const [x, y, width, height] = view ?? home;
    const at = pointed(event);
    view = [x + grabbed.x - at.x, y + grabbed.y - at.y, width, height];
    applyView();
  }
  const line = event.target.closest?.("[data-line]")?.dataset.line;
  $("statement").textContent = lines[line - 1] ? `${line}  ${lines[line - 1].trim()}` : "";
});

$("switch").addEventListener("click", () => {
  wantsSolid = !wantsSolid;
  chooseView();
});
$("fit").addEventListener("click", () => {
  solidView.fit();
  view = null;
  applyView();
});
$("reset").addEventListener("click", () => {
  settings.clear();
  controlsKey = seen = marked = "";
  refresh();
});

refresh();
setInterval(refresh, POLL_MS);
