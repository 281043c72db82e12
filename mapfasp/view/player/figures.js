// What the rules mark. The glyphs are SVG paths, measured in cells, that come with the scene.

const holdsAt = ({ spans }, time) => !spans || spans.some(([from, to]) => from <= time && time <= to);

class Figures {
  constructor(scene) {
    this.scene = scene;
    this.paths = new Map(Object.entries(scene.glyphs).map(([name, { path }]) => [name, new Path2D(path)]));
    this.hidden = new Set();
    const isFixed = (figure) => !figure.spans && !scene.glyphs[figure.glyph].rides;
    this.fixed = scene.figures.filter(isFixed);
    this.changing = scene.figures.filter((figure) => !isFixed(figure));
  }

  at(time) {
    if (this.time !== time) [this.time, this.current] = [time, this.changing.filter((f) => holdsAt(f, time))];
    return this.current;
  }

  // With the agents' `discs`, paints the figures that move with agents. Without, paints the others.
  paint(painter, figures, discs = null) {
    for (const figure of figures) {
      const glyph = this.scene.glyphs[figure.glyph];
      if (this.hidden.has(figure.entry) || glyph.rides !== (discs !== null)) continue;
      const disc = discs ? discs[figure.agent] : { x: 0, y: 0, radius: DISC_RADIUS };
      if (!disc) continue;
      const share = disc.radius / DISC_RADIUS;
      const centre = { x: disc.x + figure.x * share, y: disc.y + figure.y * share };
      if (!painter.sees(centre)) continue;
      const [[x, y], size] = [painter.pixel(centre), painter.cell * share];
      const fits = figure.text.length <= glyph.letters;
      if (fits || !glyph.rides) this.stamp(painter.pen, figure, [x, y], size);
      if (figure.text && size >= 1.5 * READABLE_CELL) {
        const middle = [x + glyph.text[0] * size, y + glyph.text[1] * size];
        painter.text(middle, figure.text, size * 0.19, fits ? "#fff" : figure.colour, !fits);
      }
    }
  }

  stamp(pen, { glyph, colour, angle = 0 }, [x, y], size) {
    const { fill, stroke } = this.scene.glyphs[glyph];
    pen.save();
    pen.translate(x, y);
    pen.rotate((angle * Math.PI) / 180);
    pen.scale(size, size);
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineCap: "round", lineJoin: "round" });
    pen.lineWidth = Math.max(stroke, 0.7 / size);
    if (stroke > 0) pen.stroke(this.paths.get(glyph));
    pen.globalAlpha = fill;
    pen.fill(this.paths.get(glyph));
    pen.restore();
  }

  swatch(entry) {
    const side = 18 * devicePixelRatio;
    const canvas = Object.assign(document.createElement("canvas"), { width: side, height: side });
    const { zoom, middle } = this.scene.glyphs[entry.glyph];
    const size = side * zoom;
    this.stamp(canvas.getContext("2d"), entry, middle.map((at) => side / 2 - at * size), size);
    return canvas;
  }

  // The names of what is marked on the vertex around `point`, or on one of `agents`.
  describe(point, agents, time) {
    const { glyphs, legend, tracks } = this.scene;
    const near = (f) => Math.abs(f.x - point.x) <= 0.51 && Math.abs(f.y - point.y) <= 0.51;
    const found = [...this.fixed, ...this.at(time)].filter((f) => (glyphs[f.glyph].rides ? agents.includes(f.agent) : near(f)));
    const words = (f) => [legend[f.entry].label, f.text, tracks[f.agent] && `(${tracks[f.agent].name})`];
    const goals = this.scene.goal_marks.filter(({ glyph, spot }) => glyph === "candidate" && near(this.scene.spots[spot]));
    return [...new Set(found.map((f) => words(f).filter(Boolean).join(" "))), ...goals.map(({ hint }) => hint)];
  }
}
