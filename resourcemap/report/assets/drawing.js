// Drawing the map. A view is its middle cell, its zoom, and the canvas's size in CSS pixels.
const INK = "#1d2733";
const SITE = "#c81e4b";
const FONT = "600 12px system-ui, sans-serif";

function pixelsPerCell(view) {
  const [wide, tall] = data.cell;
  const fit = Math.min(view.width / (data.columns * wide), view.height / (data.rows * tall));
  return [fit * view.zoom * wide, fit * view.zoom * tall];
}

function toScreen(view, [column, row]) {
  const [across, up] = pixelsPerCell(view);
  return [view.width / 2 + (column - view.middle[0]) * across, view.height / 2 - (row - view.middle[1]) * up];
}

function toGrid(view, [x, y]) {
  const [across, up] = pixelsPerCell(view);
  return [view.middle[0] + (x - view.width / 2) / across, view.middle[1] - (y - view.height / 2) / up];
}

// A quadratic B-spline's three nodes and weights, for each pixel along one side.
function spline(pixels, size, cellAt) {
  return Array.from({ length: pixels }, (_, pixel) => {
    const at = cellAt(pixel + 0.5);
    const node = Math.round(at);
    const t = at - node;
    if (at < -0.5 || at > size - 0.5) return null;
    return { nodes: [Math.max(node - 1, 0), Math.min(node, size - 1), Math.min(node + 1, size - 1)], weights: [(0.5 - t) ** 2 / 2, 0.75 - t * t, (0.5 + t) ** 2 / 2] };
  });
}

// The field as the view shows it: smooth bands, with a contour where one meets the next.
function imageOf(view, layer, field) {
  const [width, height] = [Math.ceil(view.width), Math.ceil(view.height)];
  const stamp = [width, height, view.zoom, ...view.middle].join();
  if (imageOf.field === field && imageOf.stamp === stamp) return imageOf.image;
  const across = spline(width, data.columns, (x) => toGrid(view, [x, 0])[0]);
  const up = spline(height, data.rows, (y) => toGrid(view, [0, y])[1]);
  const values = layer.classes ? valuesOf(field) : seaValues(field);
  const shades = layer.classes ? Array.from({ length: 40 }, (_, i) => classColour(1 - i)) : bandColours(layer, field);
  const rgb = shades.map((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)));
  const pixels = new ImageData(width, height);
  const bands = new Int16Array(width * height).fill(-1);
  up.forEach((row, y) => row && across.forEach((column, x) => {
    if (!column) return;
    const nearest = values[row.nodes[1] * data.columns + column.nodes[1]];
    if (Number.isNaN(nearest)) return;
    let value = 0;
    for (let j = 0; j < 3; j++) for (let i = 0; i < 3; i++) {
      const own = values[row.nodes[j] * data.columns + column.nodes[i]];
      value += row.weights[j] * column.weights[i] * (Number.isNaN(own) ? nearest : own);
    }
    let band = layer.classes ? Math.min(1 - Math.round(nearest), 39) : 0;
    while (!layer.classes && value > field.levels[band]) band++;
    const at = y * width + x;
    bands[at] = band;
    const edge = (x && bands[at - 1] >= 0 && bands[at - 1] !== band) || (y && bands[at - width] >= 0 && bands[at - width] !== band);
    for (let k = 0; k < 3; k++) pixels.data[4 * at + k] = edge ? 0.65 * rgb[band][k] + 89 : rgb[band][k];
    pixels.data[4 * at + 3] = 255;
  }));
  const image = Object.assign(document.createElement("canvas"), { width, height });
  image.getContext("2d").putImageData(pixels, 0, 0);
  return Object.assign(imageOf, { field, stamp, image }).image;
}

function trace(pen, view, lines) {
  pen.beginPath();
  for (const line of lines) line.forEach((at, i) => pen[i ? "lineTo" : "moveTo"](...toScreen(view, at)));
}

function fillRings(pen, view, rings, colour) {
  trace(pen, view, rings);
  pen.fillStyle = colour;
  pen.fill("evenodd");
}

function strokeLines(pen, view, lines, colour, width, dashes = []) {
  trace(pen, view, lines);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function drawText(pen, text, x, y, colour = INK) {
  Object.assign(pen, { font: FONT, strokeStyle: "#fff", lineWidth: 3, lineJoin: "round", fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

const SHAPES = { square: [[-1, -1], [1, -1], [1, 1], [-1, 1]], diamond: [[0, -1], [1, 0], [0, 1], [-1, 0]], triangle: [[0, -1.3], [1.2, 0.9], [-1.2, 0.9]] };

function drawMark(pen, [x, y], size, colour, shape) {
  pen.beginPath();
  if (shape) SHAPES[shape].forEach(([i, j]) => pen.lineTo(x + size * i, y + size * j));
  else pen.arc(x, y, size, 0, 2 * Math.PI);
  pen.closePath();
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour === "#fff" ? INK : "#fff", lineWidth: 1 });
  pen.fill();
  if (size > 2) pen.stroke();
}

// An area's turbines show once there is room between them, and then its cables.
function drawFarm(pen, view, farm, colour, chosen) {
  const apart = (farm.spacing * pixelsPerCell(view)[0]) / data.cell[0];
  fillRings(pen, view, farm.outline, chosen ? "#ffffffcc" : "#ffffff8c");
  strokeLines(pen, view, farm.outline, colour, chosen ? 3 : 1.5);
  if (chosen ? apart > 7 : apart > 14 && farm.outline.length) strokeLines(pen, view, farm.cables, "#d9661f", 0.8);
  if (apart < 5 && farm.outline.length) return;
  const size = farm.kind === "points" ? 4 : Math.min(Math.max(apart / 7, 1.3), 4) + (farm.outline.length ? 0 : chosen ? 2.5 : 0.8);
  for (const at of farm.at) drawMark(pen, toScreen(view, at), size, colour, farm.kind === "points" && "square");
}

function drawPlaces(pen, view) {
  for (const point of data.points) drawMark(pen, toScreen(view, point.at), 2.5, "#fff", "square");
  for (const farm of data.neighbours) drawFarm(pen, view, farm, INK, false);
  for (const site of data.sites) if (site !== view.site) drawFarm(pen, view, site, view.site ? "#7a4a58" : SITE, false);
  if (view.site) drawFarm(pen, view, view.site, SITE, true);
  for (const place of data.ashore) drawMark(pen, toScreen(view, place.at), 5, "#fff", "diamond");
  for (const station of data.stations) drawMark(pen, toScreen(view, station.at), 4, "#fff", "triangle");
}

function drawScale(pen, view) {
  const metresPerPixel = data.cell[0] / pixelsPerCell(view)[0];
  const rough = (view.width / 4) * metresPerPixel;
  const power = 10 ** Math.floor(Math.log10(rough));
  const metres = power * [5, 2, 1].find((n) => n * power <= rough);
  for (const [colour, edge] of [["#fff", 1], [INK, 0]]) {
    pen.fillStyle = colour;
    pen.fillRect(12 - edge, view.height - 14 - edge, metres / metresPerPixel + 2 * edge, 3 + 2 * edge);
  }
  drawText(pen, metres < 1000 ? `${metres} m` : `${metres / 1000} km`, 12, view.height - 20);
  pen.save();
  pen.translate(view.width - 26, 24);
  pen.rotate((data.north * Math.PI) / 180);
  drawText(pen, "▲", -5, -2);
  drawText(pen, "N", -4, 11);
  pen.restore();
}

function drawMap(canvas, view, layer, field, cursors) {
  const sharpness = Math.max(window.devicePixelRatio, 2);
  Object.assign(canvas, { width: view.width * sharpness, height: view.height * sharpness });
  const pen = canvas.getContext("2d");
  pen.scale(sharpness, sharpness);
  pen.drawImage(imageOf(view, layer, field), 0, 0);
  fillRings(pen, view, data.excluded, "#ffffff73");
  strokeLines(pen, view, [...data.limits, ...data.excluded], INK, 0.8, [5, 4]);
  fillRings(pen, view, data.land, "#e6e0d0");
  strokeLines(pen, view, data.coast, "#6f6a5c", 0.8);
  drawPlaces(pen, view);
  placeLabels(pen, view);
  for (const [column, row] of cursors) {
    const [x, y] = toScreen(view, [column, row]);
    for (const [colour, width] of [["#fff", 3], [INK, 1]]) Object.assign(pen, { strokeStyle: colour, lineWidth: width }).strokeRect(x - 4, y - 4, 8, 8);
  }
  drawScale(pen, view);
}
