// Mouse, touch and keys on the map, and the note that describes a row.

function describeRow(rows, row) {
  const named = (number) => (number < 0 ? "none" : [number, clusters.get(number)?.top?.join(", ")].filter((part) => part !== undefined).join(" · "));
  const facts = rows.columns.map((column) => [column.name, column.values[row]]);
  facts.push(["cluster", named(rows.cluster[row])]);
  if (rows.confidence) {
    facts.push(["runner-up", named(rows.runnerUp[row])]);
    facts.push(["confidence", rows.confidence[row].toFixed(2)], ["novelty", rows.novelty[row].toFixed(2)]);
  }
  return facts.flatMap(([name, value]) => [element("dt", name), element("dd", value)]);
}

function markRow(view, row) {
  if (row === view.marked && row < 0) return;
  const tip = find("#tip");
  if (row !== view.marked) view.redraw();
  view.marked = row;
  tip.hidden = row < 0;
  if (row < 0) return;
  tip.replaceChildren(...describeRow(view.rows, row));
  const gap = 14;
  const beside = (at, size, room) => `${Math.max(0, at + gap + size > room ? at - gap - size : at + gap)}px`;
  const [x, y] = view.place(row);
  tip.style.left = beside(x, tip.offsetWidth, view.canvas.clientWidth);
  tip.style.top = beside(y, tip.offsetHeight, view.canvas.clientHeight);
}

// stepRow marks the next or the previous lit row, and brings it into view.
function stepRow(view, step) {
  const from = view.marked < 0 && step < 0 ? 0 : view.marked;
  for (let steps = 1; steps <= view.count; steps++) {
    const row = (from + step * steps + view.count) % view.count;
    if (!view.isLit(row)) continue;
    view.lookAt(view.rows.x[row], view.rows.y[row]);
    markRow(view, row);
    return;
  }
}

function followPointer(view) {
  const { canvas } = view;
  const slack = 4; // pixels that a click may slip
  let press = null;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    press = { x: event.offsetX, y: event.offsetY, dragged: false };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y, isPrimary }) => {
    if (!isPrimary) return;
    if (!press) return markRow(view, view.rowAt(x, y));
    if (!press.dragged && Math.hypot(x - press.x, y - press.y) < slack) return;
    markRow(view, -1);
    view.pan(press.x - x, press.y - y);
    press = { x, y, dragged: true };
  });
  canvas.addEventListener("pointerup", (event) => {
    if (press && !press.dragged) {
      markRow(view, view.rowAt(event.offsetX, event.offsetY));
      toggleCluster(view.rows.cluster[view.marked]);
    }
    press = null;
  });
  canvas.addEventListener("pointercancel", () => (press = null));
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && markRow(view, -1));
  canvas.addEventListener("wheel", (event) => {
    if (view.zoom === 1 && event.deltaY >= 0) return; // the reader is on the way down the page
    event.preventDefault();
    markRow(view, -1);
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    view.zoomBy(Math.exp(-pixels / (event.ctrlKey ? 100 : 400)), event.offsetX, event.offsetY); // a pinch sets ctrlKey
  }, { passive: false });
}

function followKeys(view) {
  const stride = 60;
  const moving = (move) => () => {
    markRow(view, -1);
    move();
  };
  const zooming = (factor) => () => {
    view.zoomBy(factor, ...(view.marked < 0 ? [] : view.place(view.marked)));
    markRow(view, view.marked);
  };
  const actions = {
    "+": zooming(1.6),
    "=": zooming(1.6),
    "-": zooming(1 / 1.6),
    0: moving(() => view.reset()),
    arrowleft: moving(() => view.pan(-stride, 0)),
    arrowright: moving(() => view.pan(stride, 0)),
    arrowup: moving(() => view.pan(0, -stride)),
    arrowdown: moving(() => view.pan(0, stride)),
    n: () => stepRow(view, 1),
    p: () => stepRow(view, -1),
    enter: () => toggleCluster(view.rows.cluster[view.marked]),
  };
  view.canvas.addEventListener("keydown", (event) => {
    const action = actions[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  view.canvas.addEventListener("blur", () => markRow(view, -1));
  find("#zoom-in").addEventListener("click", actions["+"]);
  find("#zoom-out").addEventListener("click", actions["-"]);
  find("#zoom-reset").addEventListener("click", actions[0]);
}

function startMap() {
  const view = new MapView(find("canvas"), data.map);
  followPointer(view);
  followKeys(view);
  find("#scale i").style.background = `linear-gradient(to right, ${RAMP})`;
  find("#shade")?.addEventListener("change", (event) => {
    view.shade = event.target.value;
    find("#scale").hidden = view.shade === "cluster";
    view.redraw();
  });
}
