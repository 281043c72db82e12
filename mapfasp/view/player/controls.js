// The panels, buttons, keys and pointer. Names reach the page as text alone, never as markup.

const LISTED_ROWS = 1000;
const ZOOM_STEP = 1.5;

const byId = (id) => document.getElementById(id);
const scene = JSON.parse(byId("scene").textContent);
const timeline = new Timeline(scene);
const painter = new Painter(byId("map"), scene, timeline);
const state = { moment: 0, selected: null, playing: false, tick: null, shownTime: null, queued: false };
const now = () => Math.round(state.moment);

function redraw() {
  if (state.queued) return;
  state.queued = true;
  requestAnimationFrame((tick) => {
    state.queued = false;
    if (state.playing) advance(tick);
    painter.paint(state.moment, state.selected);
  });
}

function advance(tick) {
  const seconds = Math.min(0.25, (tick - (state.tick ?? tick)) / 1000);
  state.tick = tick;
  setMoment(state.moment + seconds * Number(byId("speed").value));
  if (state.moment === timeline.last) setPlaying(false);
}

function setMoment(moment) {
  state.moment = Math.max(0, Math.min(timeline.last, moment));
  if (state.shownTime !== now()) showTime((state.shownTime = now()));
  redraw();
}

function setPlaying(playing) {
  Object.assign(state, { playing, tick: null });
  byId("play").setAttribute("aria-pressed", playing);
  setMoment(playing && state.moment === timeline.last ? 0 : now());
}

function goTo(time) {
  setPlaying(false);
  setMoment(time);
}

function select(agent) {
  const rows = byId("agents").children;
  rows[state.selected]?.setAttribute("aria-pressed", false);
  state.selected = agent;
  rows[agent]?.setAttribute("aria-pressed", true);
  rows[agent]?.scrollIntoView({ block: "nearest" });
  reveal(timeline.frame(now()).seats[agent]);
}

function selectNext(step) {
  const count = scene.tracks.length;
  if (count > 0) select(((state.selected ?? (step > 0 ? -1 : 0)) + step + count) % count);
}

function reveal(point) {
  if (point && !painter.sees(point)) painter.centreOn(point);
  redraw();
}

function visit(violation) {
  goTo(violation.times[0] ?? now());
  reveal(scene.spots[violation.spots[0]]);
}

function visitNextViolation() {
  const timed = scene.violations.filter((violation) => violation.times.length > 0);
  timed.sort((a, b) => a.times[0] - b.times[0]);
  if (timed.length > 0) visit(timed.find((violation) => violation.times[0] > now()) ?? timed[0]);
}

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function row(tag, name, figure = "") {
  const made = element(tag, "row");
  made.append(element("span", "name", name), element("span", "figure", figure));
  return made;
}

function namesOf(agents, most = 30) {
  const names = agents.slice(0, most).map((agent) => scene.tracks[agent].name);
  return names.join(", ") + (agents.length > most ? ", …" : "");
}

function showTime(time) {
  byId("scrub").value = time;
  byId("clock").textContent = `time ${time} / ${timeline.last}`;
  const rows = timeline.shared(time).map(([index, agents]) => {
    const { label, capacity } = scene.spots[index];
    const made = row("div", `${label}: ${namesOf(agents, 4)}`, `${agents.length}/${capacity}`);
    made.classList.toggle("over", agents.length > capacity);
    return made;
  });
  byId("shared").replaceChildren(...rows);
  scene.violations.slice(0, LISTED_ROWS).forEach((violation, index) => {
    byId("violations").children[index].classList.toggle("now", happensAt(violation, time));
  });
}

function fillPanels() {
  for (const [name, colour] of Object.entries(scene.colours)) {
    document.documentElement.style.setProperty(`--${name}`, colour);
  }
  document.title = byId("title").textContent = scene.title;
  byId("summary").textContent = scene.summary;
  byId("summary").classList.toggle("illegal", scene.violations.length > 0);
  scene.tracks.forEach((track, agent) => {
    const made = row("button", track.name, timeline.last > 0 ? track.path.length - 1 : "");
    made.prepend(element("i", ""));
    made.firstChild.style.background = track.colour;
    made.onclick = () => select(state.selected === agent ? null : agent);
    byId("agents").append(made);
  });
  fillLegend();
  byId("violations-section").hidden = scene.violations.length === 0;
  for (const violation of scene.violations.slice(0, LISTED_ROWS)) {
    byId("violations").append(Object.assign(row("button", violation.message), { onclick: () => visit(violation) }));
  }
  const unlisted = scene.violations.length - LISTED_ROWS;
  if (unlisted > 0) byId("violations").append(row("div", `and ${unlisted} more`));
  for (const time of new Set(scene.violations.flatMap((violation) => violation.times))) {
    const tick = byId("ticks").appendChild(element("i", ""));
    tick.style.left = `${100 * Math.min(1, time / Math.max(1, timeline.last))}%`;
  }
  byId("scrub").max = timeline.last;
  byId("clock").style.minWidth = `${7 + 2 * String(timeline.last).length}ch`;
  byId("speed").value = timeline.last > 150 ? 20 : timeline.last > 30 ? 5 : 2;
}

// Clicking the entry of a rule's mark hides that mark, or brings it back.
function fillLegend() {
  const { figures } = painter;
  const marked = new Set(scene.figures.map((figure) => figure.entry));
  scene.legend.slice(0, LISTED_ROWS).forEach((entry, index) => {
    const made = row(marked.has(index) ? "button" : "div", entry.label);
    made.prepend(figures.swatch(entry));
    byId("legend").append(made);
    if (!marked.has(index)) return;
    made.onclick = () => {
      if (made.classList.toggle("off")) figures.hidden.add(index);
      else figures.hidden.delete(index);
      painter.stale = true;
      redraw();
    };
  });
}

function agentNear(x, y) {
  let [found, nearest] = [null, Infinity];
  timeline.discs(state.moment).forEach((disc, agent) => {
    if (!disc) return;
    const [discX, discY] = painter.pixel(disc);
    const distance = Math.hypot(discX - x, discY - y);
    if (distance < Math.min(nearest, Math.max(8, disc.radius * painter.cell))) {
      [found, nearest] = [agent, distance];
    }
  });
  return found;
}

// What to say of the vertex under the pointer, or nothing if there is none.
function describeAt(x, y) {
  const { x: pointX, y: pointY } = painter.point(x, y);
  const { crowds } = timeline.frame(now());
  const agent = agentNear(x, y);
  const index = agent === null
    ? scene.spots.findIndex((p) => Math.abs(p.x - pointX) <= 0.5 && Math.abs(p.y - pointY) <= 0.5)
    : [...crowds].find(([, agents]) => agents.includes(agent))?.[0];
  const [column, line] = [Math.round(pointX), Math.round(pointY)];
  const free = scene.floor?.some(([from, y, length]) => y === line && from <= column && column < from + length);
  const spot = scene.spots[index] ?? (free && { label: `[${column}, ${line}]`, capacity: scene.default_capacity });
  if (!spot) return "";
  const agents = crowds.get(index) ?? [];
  const marked = painter.figures.describe({ x: pointX, y: pointY }, agents, now());
  const load = `${spot.label}: ${agents.length} of ${spot.capacity} in use`;
  return [load, namesOf(agents), ...marked].filter(Boolean).join("\n");
}

function listenToPointer() {
  const [map, tip] = [byId("map"), byId("tip")];
  let drag = null;
  map.onpointerdown = (event) => {
    drag = { x: event.clientX, y: event.clientY, travelled: 0 };
    map.setPointerCapture(event.pointerId);
  };
  map.onpointermove = (event) => {
    tip.textContent = drag ? "" : describeAt(event.offsetX, event.offsetY);
    tip.hidden = tip.textContent === "";
    tip.style.left = `${Math.min(event.offsetX + 14, painter.width - tip.offsetWidth)}px`;
    tip.style.top = `${Math.min(event.offsetY + 14, painter.height - tip.offsetHeight)}px`;
    if (!drag) return;
    const [dx, dy] = [event.clientX - drag.x, event.clientY - drag.y];
    drag = { x: event.clientX, y: event.clientY, travelled: drag.travelled + Math.hypot(dx, dy) };
    painter.pan(dx, dy);
    redraw();
  };
  map.onpointerup = (event) => {
    if (drag?.travelled < 4) select(agentNear(event.offsetX, event.offsetY));
    drag = null;
  };
  map.onpointercancel = () => (drag = null);
  map.onpointerleave = () => (tip.hidden = true);
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    painter.zoom(Math.exp(-pixels / 400), [event.offsetX, event.offsetY]);
    redraw();
  }, { passive: false });
}

function zoom(factor) {
  const seat = timeline.discs(state.moment)[state.selected];
  painter.zoom(factor, seat && painter.sees(seat) ? painter.pixel(seat) : undefined);
  redraw();
}

function listenToKeysAndButtons() {
  const buttons = {
    play: () => setPlaying(!state.playing),
    back: () => goTo(now() - 1),
    forward: () => goTo(now() + 1),
    "zoom-in": () => zoom(ZOOM_STEP),
    "zoom-out": () => zoom(1 / ZOOM_STEP),
    fit: () => { painter.fit(); redraw(); },
  };
  const keys = {
    " ": buttons.play,
    ArrowLeft: buttons.back,
    ArrowRight: buttons.forward,
    Home: () => goTo(0),
    End: () => goTo(timeline.last),
    ArrowUp: () => selectNext(-1),
    ArrowDown: () => selectNext(1),
    Escape: () => select(null),
    "+": buttons["zoom-in"],
    "=": buttons["zoom-in"],
    "-": buttons["zoom-out"],
    0: buttons.fit,
    v: visitNextViolation,
  };
  for (const [id, action] of Object.entries(buttons)) byId(id).onclick = action;
  byId("scrub").oninput = (event) => goTo(Number(event.target.value));
  document.onkeydown = (event) => {
    const taken = event.ctrlKey || event.metaKey || event.altKey || event.target === byId("speed");
    if (taken || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  };
  // Some browsers press the focused button when the space bar comes up.
  document.onkeyup = (event) => { if (event.key === " ") event.preventDefault(); };
}

fillPanels();
listenToPointer();
listenToKeysAndButtons();
painter.resize();
new ResizeObserver(() => { painter.resize(); redraw(); }).observe(byId("map"));
setMoment(0);
