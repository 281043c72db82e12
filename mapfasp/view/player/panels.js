// The heading, the legend and the side panels. Names reach the page as text alone, never as markup.

const LISTED_ROWS = 1000;

const byId = (id) => document.getElementById(id);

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

// Lists the first items, and says how many more there are.
function fillList(id, items, makeRow) {
  const rows = items.slice(0, LISTED_ROWS).map(makeRow);
  if (items.length > LISTED_ROWS) rows.push(row("div", `and ${items.length - LISTED_ROWS} more`));
  byId(id).replaceChildren(...rows);
  byId(id).closest("section").hidden = items.length === 0;
}

function fillPanels() {
  for (const [name, colour] of Object.entries(scene.colours)) {
    document.documentElement.style.setProperty(`--${name}`, colour);
  }
  document.documentElement.style.setProperty("--aspect", scene.box[3] / scene.box[2]);
  document.title = byId("title").textContent = scene.title;
  byId("summary").textContent = scene.summary;
  byId("summary").classList.toggle("illegal", scene.violations.length > 0);
  fillLegend();
  fillCost(null);
  fillList("shown", scene.shown, (term) => row("div", term));
  fillList("violations", scene.violations, (violation) =>
    Object.assign(row("button", violation.message), { onclick: () => visit(violation) }));
  for (const time of new Set(scene.violations.flatMap((violation) => violation.times))) {
    byId("ticks").appendChild(element("i", "")).style.left = shareOfTime(Math.min(time, positions.last));
  }
  document.body.classList.toggle("still", positions.last === 0);
  byId("scrub").max = positions.last;
  byId("clock").style.minWidth = `${7 + 2 * String(positions.last).length}ch`;
  byId("speed").value = positions.last > 150 ? 20 : positions.last > 30 ? 5 : 2;
}

// What the cost of one agent is made of, or else the costs of all.
function fillCost(agent) {
  const tracks = agent === null ? scene.tracks : [scene.tracks[agent]];
  const sum = (figure) => tracks.reduce((total, track) => total + figure(track), 0);
  const known = tracks.length > 0 && tracks.every((track) => track.delay);
  byId("cost-section").hidden = !known;
  if (!known) return;
  const waits = sum(({ delay }) => delay.waits.reduce((steps, { start, end }) => steps + end - start, 0));
  byId("cost-title").textContent = agent === null ? "Cost" : `Cost of ${tracks[0].name}`;
  // The parts double as the legend of the timeline.
  const part = (kind, name, steps) => {
    const made = row("div", name, steps);
    made.prepend(element("span", kind));
    return made;
  };
  byId("cost").replaceChildren(
    part("moves", agent === null ? "shortest paths" : "shortest path", sum(({ delay }) => delay.shortest)),
    part("wait", "waits", `+${waits}`),
    part("detour", "detours", `+${sum(delayOf) - waits}`),
    row("div", agent === null ? "sum of costs" : "arrival", sum(arrivalOf)),
  );
  const listed = (agent === null ? [] : setbacksOf(tracks[0])).slice(0, LISTED_ROWS);
  byId("setbacks").replaceChildren(...listed.map(({ start, end, text }) =>
    Object.assign(row("button", text, `${start}–${end}`), { onclick: () => goTo(start) })));
}

function showTime(time) {
  byId("scrub").value = time;
  byId("clock").textContent = `time ${time} / ${positions.last}`;
  fillList("shared", positions.shared(time), ([index, agents]) => {
    const { label, capacity } = scene.spots[index];
    const made = row("div", `${label}: ${namesOf(agents, 4)}`, `${agents.length}/${capacity}`);
    made.classList.toggle("over", agents.length > capacity);
    return made;
  });
  scene.violations.slice(0, LISTED_ROWS).forEach((violation, index) => {
    byId("violations").children[index].classList.toggle("now", happensAt(violation, time));
  });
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
