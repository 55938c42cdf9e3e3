// Names on the map. The better sites are placed first, and one with no room waits for more zoom.
const WAYS = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const MOST_LABELS = 60;

// Boxes are left, top, right and bottom.
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

function boxAround(places) {
  return [Math.min, Math.max].flatMap((end) => [0, 1].map((i) => places.reduce((best, at) => end(best, at[i]), places[0][i])));
}

function wantedLabels(view) {
  const onScreen = (places) => boxAround(places.map((at) => toScreen(view, at)));
  const ofFarm = (farm, i) => onScreen(farm.outline.length ? farm.outline.flat() : farm === view.site ? farm.at : [farm.at[i % farm.at.length]]);
  const sites = data.sites.map((site, i) => [site.name, ofFarm(site, i + 1), site === view.site ? "site chosen" : "site"]);
  const points = !data.sites.length || (view.zoom > 4 && !view.site) ? data.points : [];
  return [
    ...sites.sort((a, b) => b[2].length - a[2].length),
    ...data.neighbours.map((farm) => [farm.name, ofFarm(farm, 0), ""]),
    ...[...data.stations, ...data.ashore, ...points].map((point) => [point.name, onScreen([point.at]), ""]),
  ].filter(([, box]) => overlap(box, [0, 0, view.width, view.height])).slice(0, MOST_LABELS);
}

function placeLabels(pen, view) {
  const holder = document.getElementById("labels");
  const wanted = wantedLabels(view);
  holder.replaceChildren(...wanted.map(([name, , kind]) => element("span", name.length > 32 ? `${name.slice(0, 31)}…` : name, { className: `label ${kind}` })));
  const labels = [...holder.children].map((label) => [label, label.offsetWidth + 2, label.offsetHeight + 1]);
  // The buttons, the north arrow and the scale bar.
  const taken = [[0, 0, 165, 38], [view.width - 40, 0, view.width, 42], [0, view.height - 34, view.width / 4 + 16, view.height]];
  const marks = wanted.map(([, box]) => [box[0] - 3, box[1] - 3, box[2] + 3, box[3] + 3]);
  labels.forEach(([label, width, height], n) => {
    const mark = marks[n];
    const spots = [0, 12, 28, 48].flatMap((far) => WAYS.map((way) => {
      const from = way.map((side, i) => (mark[i] + mark[i + 2]) / 2 + (side * (mark[i + 2] - mark[i])) / 2);
      const to = from.map((at, i) => at + way[i] * far);
      const [left, top] = [width, height].map((size, i) => to[i] + ((way[i] - 1) * size) / 2);
      return { from, to, box: [left, top, left + width, top + height] };
    }));
    spots.push({ from: [0, 0], to: [0, 0], box: [(view.width - width) / 2, 42, (view.width + width) / 2, 42 + height], last: true });
    const free = spots.filter(({ box, last }) => (!last || label.matches(".chosen")) && box[0] >= 0 && box[1] >= 0 && box[2] <= view.width && box[3] <= view.height && !taken.some((other) => overlap(box, other)));
    const spot = free.find(({ box, last }) => !last && !marks.some((other, i) => i !== n && overlap(box, other))) ?? free[0];
    if (!spot) return label.remove();
    taken.push(spot.box);
    // In per cent, so that they keep their places if the canvas is stretched for print.
    Object.assign(label.style, { left: `${(100 * spot.box[0]) / view.width}%`, top: `${(100 * spot.box[1]) / view.height}%` });
    pen.beginPath();
    pen.moveTo(...spot.from);
    pen.lineTo(...spot.to);
    Object.assign(pen, { strokeStyle: INK, lineWidth: 0.7 }).stroke();
  });
}
