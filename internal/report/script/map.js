// The map's view and its drawing.

const MAX_ZOOM = 40;
const GREY = "#8892a0";
const RAMP = ["#5b2a86", "#46479b", "#33689e", "#26869a", "#22a187", "#4fb864", "#98c83c", "#e3c418"];

// Each cluster has a shape as well as a colour. Three shapes and ten colours repeat only after thirty.
const SHAPES = [
  (pen, x, y, r) => {
    pen.moveTo(x + r, y);
    pen.arc(x, y, r, 0, 2 * Math.PI);
  },
  (pen, x, y, r) => pen.rect(x - 0.9 * r, y - 0.9 * r, 1.8 * r, 1.8 * r),
  (pen, x, y, r) => {
    pen.moveTo(x, y - 1.3 * r);
    pen.lineTo(x + 1.25 * r, y + r);
    pen.lineTo(x - 1.25 * r, y + r);
  },
];

class MapView {
  constructor(canvas, rows) {
    this.canvas = canvas;
    this.rows = rows;
    this.count = rows.x.length;
    this.shade = "cluster";
    this.marked = -1;
    this.reset();
    new ResizeObserver(() => this.redraw()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
    watchers.push(() => this.redraw());
  }

  // Pixels to a unit of the map.
  get scale() {
    return this.zoom * Math.min(this.canvas.clientWidth / this.rows.width, this.canvas.clientHeight / this.rows.height);
  }

  // projection returns a function from a place on the map to one on the canvas.
  projection() {
    const { scale, x: middleX, y: middleY } = this;
    const { clientWidth, clientHeight } = this.canvas;
    return (x, y) => [clientWidth / 2 + (x - middleX) * scale, clientHeight / 2 + (y - middleY) * scale];
  }

  place(row) {
    return this.projection()(this.rows.x[row], this.rows.y[row]);
  }

  reset() {
    this.zoom = 1;
    this.lookAt(0, 0);
  }

  lookAt(x, y) {
    const within = (at, size) => Math.max(size / 2 / this.zoom, Math.min(size - size / 2 / this.zoom, at));
    this.x = within(x, this.rows.width);
    this.y = within(y, this.rows.height);
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
    this.redraw();
  }

  pan(right, down) {
    this.lookAt(this.x + right / this.scale, this.y + down / this.scale);
  }

  // zoomBy keeps the pixel at x, y still.
  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const before = this.zoom;
    this.zoom = Math.max(1, Math.min(MAX_ZOOM, before * factor));
    const growth = this.zoom / before - 1;
    this.pan((x - this.canvas.clientWidth / 2) * growth, (y - this.canvas.clientHeight / 2) * growth);
  }

  // isLit tells the rows that the reader has picked out from those that fade.
  isLit(row) {
    const cluster = this.rows.cluster[row];
    if (state.previewed) return state.previewed.has(cluster);
    if (state.selected && !state.selected.has(cluster)) return false;
    if (!state.hits) return true;
    return state.hits.rows.size > 0 ? state.hits.rows.has(row) : state.hits.terms.has(cluster);
  }

  // rowAt returns the row nearest to a pixel, a lit one for preference, or -1.
  rowAt(x, y) {
    const reach = 12;
    const project = this.projection();
    let nearest = -1;
    let least = Infinity;
    for (let row = 0; row < this.count; row++) {
      const [rowX, rowY] = project(this.rows.x[row], this.rows.y[row]);
      const distance = Math.hypot(rowX - x, rowY - y);
      const cost = distance + (this.isLit(row) ? 0 : reach);
      if (distance <= reach && cost < least) [nearest, least] = [row, cost];
    }
    return nearest;
  }

  colourOf(row) {
    if (this.shade === "cluster") return clusters.get(this.rows.cluster[row])?.colour ?? GREY;
    return RAMP[Math.min(RAMP.length - 1, Math.floor(this.rows[this.shade][row] * RAMP.length))];
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  draw() {
    const { canvas } = this;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(canvas);
    const theme = { ink: style.color, paper: style.getPropertyValue("--panel"), font: style.fontFamily };
    this.drawLabels(pen, theme, this.drawRows(pen));
    if (this.marked >= 0) {
      pen.beginPath();
      pen.arc(...this.place(this.marked), 8, 0, 2 * Math.PI);
      pen.lineWidth = 2;
      pen.strokeStyle = theme.ink;
      pen.stroke();
    }
  }

  // drawRows goes in the rows' order, so that no cluster hides another. It returns the clusters that are lit.
  drawRows(pen) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const project = this.projection();
    const lit = [];
    const faded = [];
    for (let row = 0; row < this.count; row++) (this.isLit(row) ? lit : faded).push(row);
    const radiusFor = (count) => Math.min(6, Math.max(1.3, Math.min(5, width / 5 / Math.sqrt(count))) * this.zoom ** 0.4);
    const dots = (rows, alpha, radius, colourOf) => {
      pen.globalAlpha = alpha;
      for (const row of rows) {
        const [x, y] = project(this.rows.x[row], this.rows.y[row]);
        if (x < -radius || y < -radius || x > width + radius || y > height + radius) continue;
        pen.fillStyle = colourOf(row);
        pen.beginPath();
        SHAPES[Math.max(0, this.rows.cluster[row]) % SHAPES.length](pen, x, y, radius);
        pen.fill();
      }
      pen.globalAlpha = 1;
    };
    dots(faded, 0.15, radiusFor(this.count), () => GREY);
    dots(lit, 0.8, radiusFor(Math.min(this.count, 20 * lit.length)), (row) => this.colourOf(row));
    return new Set(lit.map((row) => this.rows.cluster[row]));
  }

  // drawLabels skips a label that would cover that of a larger cluster.
  drawLabels(pen, theme, lit) {
    const height = 16;
    const worded = lit.size <= 20 * this.zoom;
    const project = this.projection();
    const taken = [];
    Object.assign(pen, { font: `700 13px ${theme.font}`, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { lineWidth: 4, strokeStyle: theme.paper, fillStyle: theme.ink });
    for (const [number, mapX, mapY] of this.rows.labels) {
      if (!lit.has(number)) continue;
      const [x, y] = project(mapX, mapY);
      const term = clusters.get(number).top?.[0];
      // A term that is only an index would read as part of the cluster's number.
      const text = worded && /\p{L}/u.test(term ?? "") ? `${number} ${term}` : String(number);
      const width = pen.measureText(text).width + 6;
      if (taken.some((box) => Math.abs(box.x - x) < (box.width + width) / 2 && Math.abs(box.y - y) < height)) continue;
      taken.push({ x, y, width });
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
    }
  }
}
