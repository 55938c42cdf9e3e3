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

function colourOf(layer, field, value) {
  if (layer.classes) {
    const code = Math.round(value);
    return code > 0 ? "#3f9d6b" : CLASS_COLOURS[(-code - 1) % CLASS_COLOURS.length];
  }
  const [low, high] = field.range;
  const share = Math.min(Math.max((value - low) / (high - low), 0), 1);
  return layer.colours[Math.round(share * (layer.colours.length - 1))];
}
