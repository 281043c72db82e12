// A row for each agent, with its moves, waits and detours along the time, and its delay.

const MOST_TIME_LABELS = 8;
const MOST_STEPS_TOLD_APART = 60;

const agentRows = [];
const arrivalOf = (track) => track.path.length - 1;
const delayOf = (track) => (track.delay ? arrivalOf(track) - track.delay.shortest : 0);
const shareOfTime = (time) => `${(100 * time) / Math.max(1, positions.last)}%`;

// An agent's waits and detours in the order of time, each with a few words on it.
function setbacksOf({ delay, path }) {
  if (!delay) return [];
  const label = (time) => scene.spots[path[time]].label;
  const waits = delay.waits.map((wait) => {
    const cause = wait.blockers.length > 0 ? ` for ${namesOf(wait.blockers, 4)} to clear ${wait.meeting}` : ", with no agent in its way";
    return { ...wait, kind: "wait", text: `waits on ${label(wait.start)}${cause}` };
  });
  const detours = delay.detours.map(([start, end]) => ({ start, end, kind: "detour", text: `detour to ${label(end)}` }));
  return [...waits, ...detours].sort((a, b) => a.start - b.start);
}

function fillTimeline() {
  byId("timeline").hidden = scene.tracks.length === 0;
  if (positions.last <= MOST_STEPS_TOLD_APART) byId("timeline").classList.add("stepped");
  // A bar is filled only once it is scrolled to, so that a thousand agents open quickly.
  const watcher = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      watcher.unobserve(target);
      fillBar(target.querySelector(".bar"), scene.tracks[target.value]);
    }
  }, { root: byId("timeline"), rootMargin: "200px" });
  scene.tracks.forEach((track, agent) => {
    agentRows.push(agentRow(track, agent));
    watcher.observe(agentRows[agent]);
  });
  const longest = scene.tracks.reduce((most, { name }) => Math.max(most, name.length), 5);
  byId("timeline").style.setProperty("--name", `${9 * Math.min(longest, 16) + 6}px`);
  const step = roundStep(positions.last / MOST_TIME_LABELS);
  for (let time = 0; time <= 0.97 * positions.last; time += step) {
    byId("times").appendChild(element("span", "", time)).style.left = shareOfTime(time);
  }
  byId("by-delay").onclick = () => sortAgents(byId("by-delay").getAttribute("aria-pressed") !== "true");
  sortAgents(false);
}

function agentRow(track, agent) {
  const made = Object.assign(element("button", "row"), { value: agent });
  const [bar, late] = [element("span", "bar"), delayOf(track)];
  made.style.setProperty("--agent", track.colour);
  made.append(
    element("i", ""),
    Object.assign(element("span", "name", track.name), { title: track.name }),
    bar,
    element("span", "figure arrival", arrivalOf(track)),
    element("span", late > 0 ? "figure delay late" : "figure delay", late > 0 ? `+${late}` : track.delay ? 0 : ""),
  );
  made.onclick = (event) => {
    const onBar = bar.contains(event.target);
    const { left, width } = bar.getBoundingClientRect();
    if (onBar) goTo(Math.floor(((event.clientX - left) / width) * positions.last));
    select(state.selected === agent && !onBar ? null : agent);
  };
  return made;
}

function fillBar(bar, track) {
  const moves = { start: 0, end: arrivalOf(track), kind: "moves", text: `${track.name} arrives at time ${arrivalOf(track)}` };
  for (const { start, end, kind, text, blockers = [] } of [moves, ...setbacksOf(track)]) {
    const made = bar.appendChild(element("span", kind));
    Object.assign(made.style, { left: shareOfTime(start), width: shareOfTime(end - start) });
    made.style.setProperty("--steps", end - start);
    made.title = kind === "moves" ? text : `${start}–${end}: ${text}`;
    if (blockers.length === 0) continue;
    made.style.background = scene.tracks[blockers[0]].colour;
    made.append(element("span", "", blockers.map((agent) => scene.tracks[agent].initials).join(" ")));
  }
}

function sortAgents(byDelay) {
  const delay = (made) => (byDelay ? delayOf(scene.tracks[made.value]) : 0);
  byId("by-delay").setAttribute("aria-pressed", byDelay);
  for (const made of [...agentRows].sort((a, b) => delay(b) - delay(a))) byId("agents").append(made);
  byId("timeline").scrollTop = 0;
}
