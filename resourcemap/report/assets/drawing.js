// Drawing the map. A view is its middle cell, its zoom, and the canvas's size in CSS pixels.
const INK = "#1d2733";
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

function imageOf(layer, field) {
  if (!field.image) {
    field.image = Object.assign(document.createElement("canvas"), { width: data.columns, height: data.rows });
    const pen = field.image.getContext("2d");
    valuesOf(field).forEach((value, i) => {
      if (Number.isNaN(value)) return;
      pen.fillStyle = colourOf(layer, field, value);
      pen.fillRect(i % data.columns, data.rows - 1 - Math.floor(i / data.columns), 1, 1);
    });
  }
  return field.image;
}

function strokeLines(pen, view, lines, colour, width, dashes = []) {
  pen.beginPath();
  for (const line of lines) line.forEach((at, i) => pen[i ? "lineTo" : "moveTo"](...toScreen(view, at)));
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

function drawMark(pen, [x, y], colour, square) {
  pen.beginPath();
  if (square) pen.rect(x - 4, y - 4, 8, 8);
  else pen.arc(x, y, 3.5, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour === "#fff" ? INK : "#fff", lineWidth: 1 });
  pen.fill();
  pen.stroke();
}

function drawPlaces(pen, view) {
  const labels = [];
  for (const point of data.points) drawMark(pen, toScreen(view, point.at), "#fff", true);
  for (const site of data.sites) {
    strokeLines(pen, view, site.outline, site.colour, 2);
    if (site.kind !== "area") site.at.forEach((at) => drawMark(pen, toScreen(view, at), site.colour, site.kind === "points"));
    labels.push([site.name, site.at[Math.floor(site.at.length / 2)], site.colour]);
  }
  if (!data.sites.length || view.zoom > 2) labels.push(...data.points.map((point) => [point.name, point.at, INK]));
  // The better sites are labelled first, and a label that would cover another waits for more zoom.
  const taken = [];
  pen.font = FONT;
  for (const [name, at, colour] of labels) {
    const [x, y] = toScreen(view, at);
    const width = pen.measureText(name).width;
    const spots = [[x + 7, y - 6], [x + 7, y + 16], [x - 7 - width, y - 6], [x - 7 - width, y + 16]];
    const clear = ([left, base]) => taken.every(([l, b, w]) => Math.abs(b - base) > 13 || left > l + w || l > left + width);
    const spot = spots.find(clear);
    if (!spot) continue;
    taken.push([...spot, width]);
    drawText(pen, name, ...spot, colour);
  }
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
  const [across, up] = pixelsPerCell(view);
  pen.scale(sharpness, sharpness);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(imageOf(layer, field), ...toScreen(view, [-0.5, data.rows - 0.5]), across * data.columns, up * data.rows);
  strokeLines(pen, view, data.coast, "#fff", 2.5);
  strokeLines(pen, view, data.coast, INK, 1.2);
  strokeLines(pen, view, data.limits, INK, 1, [5, 4]);
  drawPlaces(pen, view);
  for (const [column, row] of cursors) {
    const box = [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]].map(([i, j]) => [column + i / 2, row + j / 2]);
    strokeLines(pen, view, [box], "#fff", 4);
    strokeLines(pen, view, [box], INK, 1.5);
  }
  drawScale(pen, view);
}
