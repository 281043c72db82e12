// Playing, choosing an agent, the buttons and the keys. This script comes last, and starts the page.

const ZOOM_STEP = 1.5;

const scene = JSON.parse(byId("scene").textContent);
const positions = new Positions(scene);
const painter = new Painter(byId("map"), scene, positions);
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
  if (state.moment === positions.last) setPlaying(false);
}

function setMoment(moment) {
  state.moment = Math.max(0, Math.min(positions.last, moment));
  byId("cursor").style.left = shareOfTime(state.moment);
  if (state.shownTime !== now()) showTime((state.shownTime = now()));
  redraw();
}

function setPlaying(playing) {
  Object.assign(state, { playing, tick: null });
  byId("play").setAttribute("aria-pressed", playing);
  setMoment(playing && state.moment === positions.last ? 0 : now());
}

function goTo(time) {
  setPlaying(false);
  setMoment(time);
  byId("tip").hidden = true;
}

function select(agent) {
  agentRows[state.selected]?.setAttribute("aria-pressed", false);
  state.selected = agent;
  fillCost(agent);
  agentRows[agent]?.setAttribute("aria-pressed", true);
  agentRows[agent]?.scrollIntoView({ block: "nearest" });
  reveal(positions.frame(now()).seats[agent]);
}

function selectNext(step) {
  const rows = [...byId("agents").children];
  const current = state.selected === null ? (step > 0 ? -1 : 0) : rows.indexOf(agentRows[state.selected]);
  if (rows.length > 0) select(Number(rows.at((current + step) % rows.length).value));
}

function toggleAllPaths() {
  byId("all-paths").setAttribute("aria-pressed", (painter.showsAllPaths = !painter.showsAllPaths));
  painter.stale = true;
  redraw();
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

function zoom(factor) {
  const seat = positions.discs(state.moment)[state.selected];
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
    "all-paths": toggleAllPaths,
  };
  const keys = {
    " ": buttons.play,
    ArrowLeft: buttons.back,
    ArrowRight: buttons.forward,
    Home: () => goTo(0),
    End: () => goTo(positions.last),
    ArrowUp: () => selectNext(-1),
    ArrowDown: () => selectNext(1),
    Escape: () => select(null),
    "+": buttons["zoom-in"],
    "=": buttons["zoom-in"],
    "-": buttons["zoom-out"],
    0: buttons.fit,
    p: toggleAllPaths,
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
fillTimeline();
listenToPointer();
listenToKeysAndButtons();
painter.resize();
new ResizeObserver(() => { painter.resize(); redraw(); }).observe(byId("map"));
setMoment(0);
