// The mouse or a finger on the map: what it points at, choosing an agent, panning and zooming.

// So near to a thing is on it, however small the map is drawn.
const REACH_PIXELS = 10;

// The index of the disc or spot that is nearest to a pixel, or null if none is within reach.
function nearest(points, x, y) {
  let [found, least] = [null, Infinity];
  points.forEach((point, index) => {
    if (!point) return;
    const [pointX, pointY] = painter.pixel(point);
    const distance = Math.hypot(pointX - x, pointY - y);
    if (distance < Math.min(least, Math.max(REACH_PIXELS, (point.radius ?? 0.5) * painter.cell))) {
      [found, least] = [index, distance];
    }
  });
  return found;
}

const agentNear = (x, y) => nearest(positions.discs(state.moment), x, y);

// The index of the spot at a pixel. On a grid that is the very cell, unless a goal is within reach.
function spotNear(x, y) {
  if (!scene.floor) return nearest(scene.spots, x, y);
  const goal = nearest(scene.tracks.map((track) => scene.spots[track.goal]), x, y);
  const cell = cellAt(x, y);
  return goal !== null ? scene.tracks[goal].goal : scene.spots.findIndex((spot) => spot.x === cell.x && spot.y === cell.y);
}

function cellAt(pixelX, pixelY) {
  const point = painter.point(pixelX, pixelY);
  const [x, y] = [Math.round(point.x), Math.round(point.y)];
  const free = scene.floor.some(([from, line, length]) => line === y && from <= x && x < from + length);
  return { x, y, label: `[${x}, ${y}]`, capacity: free ? scene.default_capacity : 0 };
}

// What to say of the agent or the vertex at a pixel, or nothing if there is none.
function describeAt(x, y) {
  const { crowds } = positions.frame(now());
  const agent = agentNear(x, y);
  const index = agent === null ? spotNear(x, y) : [...crowds].find(([, agents]) => agents.includes(agent))?.[0];
  const spot = scene.spots[index] ?? (scene.floor && cellAt(x, y));
  if (!spot || (!scene.spots[index] && spot.capacity === 0)) return "";
  const agents = crowds.get(index) ?? [];
  const setback = agent !== null && setbacksOf(scene.tracks[agent]).find(({ start, end }) => start <= now() && now() < end);
  const enders = scene.tracks.flatMap((track, other) => (track.goal === index ? [other] : []));
  const marks = painter.figures.describe(spot, agents, now());
  const lines = [
    `${spot.label}: ${agents.length} of ${spot.capacity} in use`,
    namesOf(agents),
    setback && `${scene.tracks[agent].name}: ${setback.text}`,
    enders.length > 0 && `goal of ${namesOf(enders, 4)}`,
    ...marks,
  ];
  return lines.filter(Boolean).join("\n");
}

function showTip({ offsetX: x, offsetY: y }) {
  const tip = byId("tip");
  tip.textContent = describeAt(x, y);
  tip.hidden = tip.textContent === "";
  tip.style.left = `${Math.max(0, Math.min(x + 14, painter.width - tip.offsetWidth))}px`;
  tip.style.top = `${y + 14 + tip.offsetHeight > painter.height ? Math.max(0, y - 14 - tip.offsetHeight) : y + 14}px`;
}

function listenToPointer() {
  const [map, tip] = [byId("map"), byId("tip")];
  let drag = null;
  map.onpointerdown = (event) => {
    drag = { x: event.clientX, y: event.clientY, travelled: 0 };
    map.setPointerCapture(event.pointerId);
  };
  map.onpointermove = (event) => {
    if (!drag) return showTip(event);
    tip.hidden = true;
    const [dx, dy] = [event.clientX - drag.x, event.clientY - drag.y];
    drag = { x: event.clientX, y: event.clientY, travelled: drag.travelled + Math.hypot(dx, dy) };
    painter.pan(dx, dy);
    redraw();
  };
  map.onpointerup = (event) => {
    if (drag?.travelled < 4) {
      select(agentNear(event.offsetX, event.offsetY));
      showTip(event);
    }
    drag = null;
  };
  map.onpointercancel = () => (drag = null);
  // A finger leaves as soon as it is lifted, and its tip should stay.
  map.onpointerleave = (event) => (tip.hidden ||= event.pointerType !== "touch");
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    painter.zoom(Math.exp(-pixels / 400), [event.offsetX, event.offsetY]);
    redraw();
  }, { passive: false });
}
