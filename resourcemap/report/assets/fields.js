// The maps' values, unpacked when first needed.
const data = JSON.parse(document.getElementById("map-data").textContent);
const cellCount = data.rows * data.columns;

function valuesOf(field) {
  if (!field.values) {
    const bytes = atob(field.codes);
    field.values = new Float64Array(bytes.length / 2).map((_, i) => {
      const code = bytes.charCodeAt(2 * i) + 256 * bytes.charCodeAt(2 * i + 1);
      return code === 65535 ? NaN : field.low + code * field.step;
    });
  }
  return field.values;
}

function valueAt(field, [column, row], band = 0) {
  return valuesOf(field)[band * cellCount + row * data.columns + column];
}

function placeOf(cell) {
  const lon = ((valueAt(data.lon, cell) + 540) % 360) - 180;
  const lat = valueAt(data.lat, cell);
  const degrees = (value, sides) => `${Math.abs(value).toFixed(4)}° ${sides[value < 0 ? 1 : 0]}`;
  return `${degrees(lat, "NS")}, ${degrees(lon, "EW")}`;
}

function written(layer, value) {
  if (Number.isNaN(value)) return "no value";
  if (layer.classes) return layer.classes[Math.round(value)];
  // Three figures at least, so that a small value is not rounded away.
  const digits = value === 0 ? 0 : 2 - Math.floor(Math.log10(Math.abs(value)));
  return `${value.toFixed(Math.min(Math.max(layer.digits, digits), 4))} ${layer.unit}`.trim();
}

const CLASS_COLOURS = ["#b5a580", "#7f9fc4", "#c9ced4", "#c7a9cf", "#e39a8a", "#d9b45f"];

function classColour(code) {
  return code > 0 ? "#3f9d6b" : CLASS_COLOURS[(-code - 1) % CLASS_COLOURS.length];
}

// A field is drawn in bands between its levels, with one more beyond each end.
function bandColours(layer, field) {
  const last = field.levels.length;
  return Array.from({ length: last + 1 }, (_, band) => layer.colours[Math.round(((layer.colours.length - 1) * band) / last)]);
}

// Land takes the values of the sea beside it, so that none of its own show offshore.
function seaValues(field) {
  if (field.sea) return field.sea;
  const values = valuesOf(field).map((value, i) => (data.land.length && !valuesOf(data.water)[i] ? NaN : value));
  for (let pass = 0; pass < 2; pass++) {
    const before = values.slice();
    before.forEach((value, i) => {
      if (!Number.isNaN(value)) return;
      const column = i % data.columns;
      const near = [column ? i - 1 : i, column < data.columns - 1 ? i + 1 : i, i - data.columns, i + data.columns].map((j) => before[j]).filter(Number.isFinite);
      if (near.length && !valuesOf(data.water)[i]) values[i] = near.reduce((a, b) => a + b) / near.length;
    });
  }
  return (field.sea = values);
}
