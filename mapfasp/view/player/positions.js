// Who is where at a time.

const DISC_RADIUS = 0.33;

class Positions {
  constructor(scene) {
    this.scene = scene;
    this.last = scene.tracks.reduce((last, track) => Math.max(last, track.path.length - 1), 0);
    this.frames = new Map();
  }

  // `crowds` maps a spot to the agents on it. `seats` has each agent's disc, or null once it
  // has vanished. Agents that share a spot sit in a ring.
  frame(time) {
    if (this.frames.has(time)) return this.frames.get(time);
    const { tracks, spots, parks } = this.scene;
    const crowds = new Map();
    tracks.forEach(({ path }, agent) => {
      if (!parks && time >= path.length) return;
      const spot = path[Math.min(time, path.length - 1)];
      if (!crowds.has(spot)) crowds.set(spot, []);
      crowds.get(spot).push(agent);
    });
    const seats = tracks.map(() => null);
    for (const [spot, agents] of crowds) {
      const alone = agents.length === 1;
      const radius = alone ? DISC_RADIUS : 0.45 / (1 + 1 / Math.sin(Math.PI / agents.length));
      const ring = alone ? 0 : 0.45 - radius;
      agents.forEach((agent, index) => {
        const angle = Math.PI * (1.25 + (2 * index) / agents.length);
        const { x, y } = spots[spot];
        seats[agent] = { x: x + ring * Math.cos(angle), y: y + ring * Math.sin(angle), radius };
      });
    }
    if (this.frames.size > 8) this.frames.clear();
    this.frames.set(time, { crowds, seats });
    return { crowds, seats };
  }

  // The discs at any moment, between two times too.
  discs(moment) {
    const time = Math.floor(moment);
    const share = moment - time;
    const after = this.frame(Math.min(time + 1, this.last)).seats;
    const mix = (from, to) => from + (to - from) * share;
    return this.frame(time).seats.map((from, agent) => {
      if (!from) return null;
      const to = after[agent] ?? { ...from, radius: 0 };
      return { x: mix(from.x, to.x), y: mix(from.y, to.y), radius: mix(from.radius, to.radius) };
    });
  }

  shared(time) {
    return [...this.frame(time).crowds].filter(([, agents]) => agents.length > 1);
  }
}

// A violation with no time of its own holds throughout.
function happensAt(violation, time) {
  return violation.times.length === 0 || violation.times.includes(time);
}
