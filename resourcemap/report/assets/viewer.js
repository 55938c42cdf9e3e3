// The map's controls, and what they change.
const byId = (id) => document.getElementById(id);
const canvas = byId("map");
const home = () => ({ middle: [(data.columns - 1) / 2, (data.rows - 1) / 2], zoom: 1 });
const view = home();
const onGrid = ([column, row]) => column >= 0 && row >= 0 && column < data.columns && row < data.rows;
const clamped = ([column, row]) => [Math.min(Math.max(column, 0), data.columns - 1), Math.min(Math.max(row, 0), data.rows - 1)];
const firstPlace = data.sites[0]?.at[0] ?? data.points[0]?.at ?? view.middle;
let picked = clamped(firstPlace.map(Math.round));
let cursor = picked;

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function chosen() {
  const layer = data.layers[byId("layer").selectedIndex];
  const rose = data.roses[byId("rose").selectedIndex];
  const level = byId("height").selectedIndex;
  const field = (layer.byRose ? rose[layer.name] : layer.fields)[layer.byHeight ? level : 0];
  return { layer, rose, level, field };
}

function showMap() {
  const { layer, field } = chosen();
  Object.assign(view, { width: canvas.clientWidth, height: canvas.clientHeight });
  if (view.width) drawMap(canvas, view, layer, field, [picked, cursor]);
  byId("readout").textContent = `${written(layer, valueAt(field, cursor))} at ${placeOf(cursor)}`;
}

function showLegend() {
  const { layer, rose, level, field } = chosen();
  let title = layer.title + (layer.unit ? ` (${layer.unit})` : "");
  if (layer.byHeight) title += ` at ${data.heights[level]} m`;
  if (!layer.byRose && rose !== data.roses[0]) title += `, for the rose “${data.roses[0].name}” only`;
  const parts = [element("div", title)];
  for (const [code, text] of Object.entries(layer.classes ?? {})) {
    const swatch = element("i", "");
    swatch.style.background = colourOf(layer, field, Number(code));
    parts.push(element("div", text));
    parts.at(-1).prepend(swatch);
  }
  if (!layer.classes) {
    const [low, high] = field.range;
    const digits = Math.max(layer.digits, Math.min(1 - Math.floor(Math.log10(high - low)), 5));
    parts.push(element("div", "", { className: "ramp" }), element("div", "", { className: "ticks" }));
    parts[1].style.background = `linear-gradient(to right, ${layer.colours})`;
    parts[2].append(...["≤ ", "", "", "", "≥ "].map((sign, i) => element("span", sign + (low + ((high - low) * i) / 4).toFixed(digits))));
  }
  byId("legend").replaceChildren(...parts);
}

function showSpot() {
  const { rose, level } = chosen();
  const at = (fields, band) => valueAt(fields[level], picked, band);
  const most = Math.max(...data.sectors.map((_, s) => at(rose.powers, s)));
  const rows = data.sectors.map((name, s) => [name, 100 * rose.frequency[s], at(rose.speeds, s), at(rose.powers, s)]);
  rows.push(["All", 100, at(rose.wind_speed, 0), at(rose.power_density, 0)]);
  byId("spot-title").textContent = `${placeOf(picked)}, at ${data.heights[level]} m`;
  byId("spot").replaceChildren(...rows.map(([name, ...numbers]) => {
    const row = element("tr", "");
    row.append(element("td", name), ...numbers.map((n, i) => element("td", n.toFixed([1, 2, 0][i]), { className: "number" })));
    const share = (100 * numbers[2]) / most;
    row.lastChild.style.background = `linear-gradient(to left, #cfe3f2 ${share}%, transparent ${share}%)`;
    return row;
  }));
}

function showAll() {
  document.querySelectorAll(".ranking").forEach((ranking, i) => { ranking.hidden = i !== byId("rose").selectedIndex; });
  showMap();
  showLegend();
  showSpot();
}

function zoom(factor, about = view.middle) {
  const before = view.zoom;
  view.zoom = Math.min(Math.max(before * factor, 1), 64);
  view.middle = about.map((at, i) => at + ((view.middle[i] - at) * before) / view.zoom);
  showMap();
}

function fill(id, names) {
  byId(id).append(...names.map(([text, value]) => new Option(text, value)));
  byId(id).parentElement.hidden = id === "rose" && names.length < 2;
  byId(id).addEventListener("change", showAll);
}

fill("layer", data.layers.map((layer) => [layer.title, layer.name]));
fill("height", data.heights.map((height) => [`${height} m`, height]));
fill("rose", data.roses.map((rose) => [rose.name, rose.name]));
byId("layer").value = "power_density";
byId("zoom-in").addEventListener("click", () => zoom(1.5));
byId("zoom-out").addEventListener("click", () => zoom(1 / 1.5));
byId("zoom-reset").addEventListener("click", () => { Object.assign(view, home()); showMap(); });

const under = (event) => toGrid(view, [event.offsetX, event.offsetY]);
let drag = null;

canvas.addEventListener("pointerdown", (event) => {
  drag = { held: under(event), start: [event.offsetX, event.offsetY], moved: false };
  canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener("pointermove", (event) => {
  const at = under(event);
  if (drag) drag.moved ||= Math.hypot(event.offsetX - drag.start[0], event.offsetY - drag.start[1]) > 4;
  if (drag?.moved) view.middle = clamped(view.middle.map((middle, i) => middle + drag.held[i] - at[i]));
  else if (onGrid(at.map(Math.round))) cursor = at.map(Math.round);
  showMap();
});
canvas.addEventListener("pointerup", (event) => {
  const cell = under(event).map(Math.round);
  if (drag && !drag.moved && onGrid(cell)) picked = cursor = cell;
  drag = null;
  showAll();
});
canvas.addEventListener("pointercancel", () => { drag = null; });
canvas.addEventListener("wheel", (event) => {
  if (view.zoom === 1 && event.deltaY > 0) return;
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.25 : 0.8, under(event));
}, { passive: false });

const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

canvas.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key in STEPS) {
    cursor = clamped(cursor.map((at, i) => at + STEPS[event.key][i] * (event.shiftKey ? 10 : 1)));
    const [x, y] = toScreen(view, cursor);
    if (x < 0 || y < 0 || x > view.width || y > view.height) view.middle = cursor;
  } else if (event.key === "Enter" || event.key === " ") picked = cursor;
  else if (["+", "=", "-"].includes(event.key)) zoom(event.key === "-" ? 1 / 1.5 : 1.5, cursor);
  else return;
  event.preventDefault();
  showAll();
});

new ResizeObserver(showMap).observe(canvas);
showAll();
