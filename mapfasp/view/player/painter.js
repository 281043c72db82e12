// Paints the scene on a canvas. `cell` is the width of a cell or a vertex in pixels.

const READABLE_CELL = 22;
const SMALLEST_GOAL_MARK = 10;

// The least of 1, 2, 5, 10, 20... that is at least `wanted`.
function roundStep(wanted) {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(wanted)));
  return power * [1, 2, 5, 10].find((digit) => power * digit >= wanted);
}

class Painter {
  constructor(canvas, scene, positions) {
    Object.assign(this, { canvas, scene, positions, colours: scene.colours });
    this.screen = canvas.getContext("2d");
    // The map is painted once for each view, so that a frame costs only its agents.
    this.backdrop = document.createElement("canvas");
    this.tiles = scene.floor && this.makeTiles();
    this.figures = new Figures(scene);
    this.fitted = true;
    this.showsAllPaths = false;
    // A few agents on a large map would be lost at the size that suits a crowd.
    this.leastRadius = scene.tracks.length <= 30 ? 4.5 : scene.tracks.length <= 300 ? 3.5 : 2.5;
  }

  resize() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    for (const canvas of [this.canvas, this.backdrop]) {
      canvas.width = Math.max(1, Math.round(this.width * devicePixelRatio));
      canvas.height = Math.max(1, Math.round(this.height * devicePixelRatio));
      canvas.getContext("2d").scale(devicePixelRatio, devicePixelRatio);
    }
    this.stale = true;
    if (this.fitted) this.fit();
  }

  fit() {
    const [left, top, width, height] = this.scene.box;
    const room = (pixels) => Math.max(20, pixels - 64);
    this.fitCell = this.cell = Math.min(110, room(this.width) / width, room(this.height) / height);
    this.centreOn({ x: left + width / 2, y: top + height / 2 });
    this.fitted = true;
  }

  centreOn({ x, y }) {
    this.left = this.top = 0;
    this.pan(this.width / 2 - x * this.cell, this.height / 2 - y * this.cell);
  }

  pan(dx, dy) {
    this.left += dx;
    this.top += dy;
    this.stale = true;
    this.fitted = false;
  }

  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const cell = Math.min(240, Math.max(this.fitCell / 2, this.cell * factor));
    const shift = 1 - cell / this.cell;
    this.cell = cell;
    this.pan((x - this.left) * shift, (y - this.top) * shift);
  }

  pixel({ x, y }) {
    return [this.left + x * this.cell, this.top + y * this.cell];
  }

  point(x, y) {
    return { x: (x - this.left) / this.cell, y: (y - this.top) / this.cell };
  }

  sees(point) {
    const [x, y] = this.pixel(point);
    const edge = this.cell;
    return x > -edge && y > -edge && x < this.width + edge && y < this.height + edge;
  }

  paint(moment, selected) {
    if (this.stale) {
      this.pen = this.backdrop.getContext("2d");
      this.pen.clearRect(0, 0, this.width, this.height);
      if (this.tiles) this.paintGrid();
      else this.paintRoadmap();
      if (this.showsAllPaths) this.paintAllPaths();
      this.paintGoals();
      this.figures.paint(this, this.figures.fixed);
      if (!this.tiles) this.paintNames();
      this.stale = false;
    }
    this.pen = this.screen;
    this.pen.clearRect(0, 0, this.width, this.height);
    this.pen.drawImage(this.backdrop, 0, 0, this.width, this.height);
    const figures = this.figures.at(Math.round(moment));
    this.figures.paint(this, figures);
    if (selected !== null) this.paintPath(this.scene.tracks[selected]);
    this.paintViolations(Math.round(moment));
    this.paintAgents(moment, selected);
    this.figures.paint(this, figures, this.positions.discs(moment));
    if (this.tiles) this.paintRulers();
    this.paintCrowds(Math.round(moment));
  }

  fill(capacity) {
    return capacity > 1 ? this.colours.wide : this.colours.floor;
  }

  // The grid at one pixel a cell.
  makeTiles() {
    const { box, floor, spots, default_capacity } = this.scene;
    const tiles = Object.assign(document.createElement("canvas"), { width: box[2], height: box[3] });
    const pen = tiles.getContext("2d");
    pen.fillStyle = this.colours.wall;
    pen.fillRect(0, 0, box[2], box[3]);
    pen.translate(-box[0] - 0.5, -box[1] - 0.5);
    pen.fillStyle = this.fill(default_capacity);
    for (const [x, y, length] of floor) pen.fillRect(x, y, length, 1);
    for (const { x, y, capacity } of spots) {
      pen.fillStyle = this.fill(capacity);
      if (capacity > 0) pen.fillRect(x, y, 1, 1);
    }
    return tiles;
  }

  paintGrid() {
    const { pen, cell, scene } = this;
    const [left, top] = this.pixel({ x: scene.box[0], y: scene.box[1] });
    const [, , columns, rows] = scene.box;
    pen.imageSmoothingEnabled = cell < 2;
    pen.drawImage(this.tiles, left, top, columns * cell, rows * cell);
    Object.assign(pen, { strokeStyle: this.colours.wall, lineWidth: 1.5 });
    pen.strokeRect(left, top, columns * cell, rows * cell);
    if (cell < READABLE_CELL / 2) return;
    pen.fillStyle = this.colours.wall;
    pen.globalAlpha = 0.6;
    for (let i = 1; i < columns; i++) pen.fillRect(Math.round(left + i * cell), top, 1, rows * cell);
    for (let i = 1; i < rows; i++) pen.fillRect(left, Math.round(top + i * cell), columns * cell, 1);
    pen.globalAlpha = 1;
    if (cell < READABLE_CELL) return;
    const known = new Map(scene.spots.map((spot) => [`${spot.x},${spot.y}`, spot.capacity]));
    const [first, last] = [this.point(0, 0), this.point(this.width, this.height)];
    for (const [start, y, length] of scene.floor) {
      if (y < first.y - 1 || y > last.y + 1) continue;
      for (let x = Math.max(start, Math.floor(first.x)); x < Math.min(start + length, last.x + 1); x++) {
        this.paintCapacity(x - 0.36, y + 0.36, known.get(`${x},${y}`) ?? scene.default_capacity);
      }
    }
  }

  // The coordinates stand beside the grid, or along the canvas's edge once the grid reaches it.
  paintRulers() {
    const [left, top, columns, rows] = this.scene.box;
    const step = roundStep((1.5 * READABLE_CELL) / this.cell);
    const [edgeX, edgeY] = this.pixel({ x: left, y: top });
    const [first, last] = [this.point(20, 20), this.point(this.width, this.height)];
    const from = (at) => Math.max(0, Math.ceil(at / step) * step);
    for (let x = from(first.x); x < Math.min(left + columns, last.x); x += step) {
      this.text([this.pixel({ x, y: 0 })[0], Math.max(10, edgeY - 11)], x, 11, this.colours.anyone, true);
    }
    for (let y = from(first.y); y < Math.min(top + rows, last.y); y += step) {
      this.text([Math.max(14, edgeX - 15), this.pixel({ x: 0, y })[1]], y, 11, this.colours.anyone, true);
    }
  }

  paintRoadmap() {
    const { pen, cell, scene } = this;
    pen.strokeStyle = this.colours.edge;
    pen.lineWidth = Math.max(0.8, cell / 28);
    const barb = Math.max(4, 0.28 * cell);
    for (const [source, target, oneWay] of scene.edges) {
      const [x0, y0] = this.pixel(scene.spots[source]);
      const [x1, y1] = this.pixel(scene.spots[target]);
      pen.beginPath();
      pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
      const angle = Math.atan2(y1 - y0, x1 - x0);
      const [x, y] = [x1 - 0.56 * cell * Math.cos(angle), y1 - 0.56 * cell * Math.sin(angle)];
      for (const turn of oneWay ? [angle - 0.6, angle + 0.6] : []) {
        pen.moveTo(x, y);
        pen.lineTo(x - barb * Math.cos(turn), y - barb * Math.sin(turn));
      }
      pen.stroke();
    }
    for (const spot of scene.spots.filter((spot) => this.sees(spot))) {
      this.disc(spot, cell * (spot.named_from === null ? 0.16 : 0.5), this.fill(spot.capacity));
      pen.stroke();
      if (cell >= READABLE_CELL) this.paintCapacity(spot.x + 0.56, spot.y - 0.44, spot.capacity);
    }
  }

  paintNames() {
    for (const spot of this.scene.spots) {
      if (spot.named_from === null || this.cell < spot.named_from || !this.sees(spot)) continue;
      const [x, y] = this.pixel(spot);
      this.text([x, y + this.cell / 2 + 10], spot.label, 12, this.colours.ink, true);
    }
  }

  paintCapacity(x, y, capacity) {
    const size = Math.min(14, Math.max(9, this.cell * 0.22));
    if (capacity > 1) this.text(this.pixel({ x, y }), capacity, size, this.colours.faint);
  }

  // Goals that are shared are nested, unless so many share one that it has a mark of its own.
  paintGoals() {
    const marks = this.scene.goal_marks;
    for (const mark of marks) this.stampOn(mark.spot, mark);
    const shared = new Set(marks.filter(({ glyph }) => glyph === "goal").map(({ spot }) => spot));
    const depths = new Map();
    for (const track of this.scene.tracks) {
      if (track.goal === null || shared.has(track.goal)) continue;
      const depth = depths.get(track.goal) ?? 0;
      depths.set(track.goal, depth + 1);
      const widest = this.tiles ? 0.41 : 0.34;
      this.square(track, Math.max(2.5, this.cell * widest * 0.82 ** depth), Math.max(1, this.cell / 28));
    }
  }

  stampOn(spot, figure, zoom = 1) {
    const size = zoom * Math.max(SMALLEST_GOAL_MARK, this.cell);
    this.figures.stamp(this.pen, figure, this.pixel(this.scene.spots[spot]), size);
  }

  square(track, half, thickness) {
    const [x, y] = this.pixel(this.scene.spots[track.goal]);
    this.pen.strokeStyle = track.colour;
    this.pen.lineWidth = thickness;
    this.pen.beginPath();
    this.pen.roundRect(x - half, y - half, 2 * half, 2 * half, half / 4);
    this.pen.stroke();
  }

  // Each path is shifted a little, so that those that overlap lie side by side.
  paintAllPaths() {
    const { pen, cell, scene } = this;
    const lanes = Math.min(scene.tracks.length | 1, 7);
    Object.assign(pen, { lineWidth: Math.max(1, cell / 16), lineJoin: "round", globalAlpha: scene.tracks.length > 100 ? 0.45 : 0.8 });
    scene.tracks.forEach((track, agent) => {
      const angle = 0.3 + (2 * Math.PI * agent) / lanes;
      this.trace(track, 0.15 * cell * Math.cos(angle), 0.15 * cell * Math.sin(angle));
    });
    pen.globalAlpha = 1;
  }

  trace(track, dx = 0, dy = 0) {
    this.pen.strokeStyle = track.colour;
    this.pen.beginPath();
    for (const spot of track.path) {
      const [x, y] = this.pixel(this.scene.spots[spot]);
      this.pen.lineTo(x + dx, y + dy);
    }
    this.pen.stroke();
  }

  paintPath(track) {
    const { pen, cell } = this;
    for (const spot of this.scene.goal_sets[track.goal_set] ?? []) {
      this.stampOn(spot, { glyph: "candidate", colour: track.colour }, cell < 2 * READABLE_CELL ? 1.7 : 1.15);
    }
    Object.assign(pen, { lineJoin: "round", lineCap: "round" });
    pen.lineWidth = Math.max(3, cell / 7);
    pen.globalAlpha = cell < READABLE_CELL ? 0.9 : 0.5;
    this.trace(track);
    pen.globalAlpha = 1;
    this.disc(this.scene.spots[track.start], Math.max(4, cell / 8), track.colour);
    if (cell < READABLE_CELL && track.goal !== null) this.square(track, Math.max(6, cell / 2), 2.5);
  }

  // A violation is ringed in red at its time, and dashed at all others.
  paintViolations(time) {
    const { pen, scene } = this;
    const active = new Map();
    for (const violation of scene.violations) {
      for (const spot of violation.spots) active.set(spot, active.get(spot) || happensAt(violation, time));
    }
    pen.strokeStyle = this.colours.alarm;
    for (const [spot, now] of active) {
      pen.setLineDash(now ? [] : [3, 4]);
      pen.lineWidth = now ? 3 : 1.2;
      const fill = now ? `${this.colours.alarm}30` : "transparent";
      this.disc(scene.spots[spot], Math.max(now ? 10 : 6, this.cell * 0.58), fill);
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  paintAgents(moment, selected) {
    // A roadmap has room around its vertices, so a disc may outgrow them to show its initials.
    const size = this.tiles ? this.cell : Math.max(this.cell, Math.min(25, 1.8 * this.cell));
    this.positions.discs(moment).forEach((disc, agent) => {
      if (!disc || !this.sees(disc)) return;
      const { colour, initials } = this.scene.tracks[agent];
      const radius = Math.max(agent === selected ? 7 : this.leastRadius, disc.radius * size);
      if (agent === selected) this.disc(disc, radius + Math.max(3, radius / 4), `${colour}55`);
      this.disc(disc, radius, colour);
      if (radius >= 7) this.text(this.pixel(disc), initials, radius * (initials.length < 3 ? 0.95 : 0.78), "#fff");
    });
  }

  paintCrowds(time) {
    for (const [index, agents] of this.positions.shared(time)) {
      const spot = this.scene.spots[index];
      if (!this.sees(spot)) continue;
      const label = `${agents.length}/${spot.capacity}`;
      const [x, centre] = this.pixel(spot);
      const [y, width] = [centre - Math.max(13, this.cell / 2 + 4), 10 + 7 * label.length];
      this.pen.fillStyle = agents.length > spot.capacity ? this.colours.alarm : this.colours.ink;
      this.pen.beginPath();
      this.pen.roundRect(x - width / 2, y - 9, width, 18, 9);
      this.pen.fill();
      this.text([x, y], label, 12, "#fff");
    }
  }

  disc(point, radius, colour) {
    this.pen.fillStyle = colour;
    this.pen.beginPath();
    this.pen.arc(...this.pixel(point), radius, 0, 2 * Math.PI);
    this.pen.fill();
  }

  text([x, y], text, size, colour, haloed = false) {
    const { pen } = this;
    pen.font = `${size.toFixed(0)}px system-ui, sans-serif`;
    pen.textAlign = "center";
    if (haloed) {
      pen.save();
      Object.assign(pen, { strokeStyle: this.colours.paper, lineWidth: 4, lineJoin: "round" });
      pen.strokeText(text, x, y + size * 0.35);
      pen.restore();
    }
    pen.fillStyle = colour;
    pen.fillText(text, x, y + size * 0.35);
  }
}
