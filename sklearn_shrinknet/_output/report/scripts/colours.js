// Colours for values and for levels, from Okabe and Ito's palette for colour-blind readers.

const INK = "#1f2933";
const SOFT = "#56616d";
const RULE = "#c5ccd3";
const UNKNOWN = "#d5d8dc";
const LEVEL_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const BELOW_TO_ABOVE = ["#0a5a94", "#6fb1dc", "#f7f7f7", "#f0a066", "#b84a00"];
const LOW_TO_HIGH = ["#440154", "#3b528b", "#21918c", "#5ec962", "#f2d94e"];
const NONE_TO_ALL = ["#f7f7f7", "#b5a6d6", "#5e3c99"];

function channelsOf(colour) {
  return [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));
}

// The colour that lies this share of the way along some colours.
function colourAlong(stops, share) {
  const place = clamp(share, 0, 1) * (stops.length - 1);
  const from = channelsOf(stops[Math.floor(place)]);
  const to = channelsOf(stops[Math.ceil(place)]);
  const mixed = from.map((value, channel) => Math.round(value + (to[channel] - value) * (place % 1)));
  return `#${mixed.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}

// For a value from −1 to 1.
function signedColour(value) {
  return colourAlong(BELOW_TO_ABOVE, (value + 1) / 2);
}

function paler(colour, share) {
  return colourAlong([colour, "#ffffff"], share);
}

// Relative luminance and the least contrast for text, as the WCAG define them.
const LEAST_CONTRAST = 4.5;

function luminance(colour) {
  const linear = (share) => (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4);
  const [red, green, blue] = channelsOf(colour).map((channel) => linear(channel / 255));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

// On any colour, white or black has that contrast.
function inkOn(colour) {
  const ground = luminance(colour) + 0.05;
  if (ground / (luminance(INK) + 0.05) >= LEAST_CONTRAST) return INK;
  return 1.05 / ground >= LEAST_CONTRAST ? "#ffffff" : "#000000";
}

function legend(...entries) {
  return html("div", { class: "legend" }, ...entries);
}

// Groups may be named "positive" and "negative", so the key does without these words.
function signKeys(measure) {
  return [
    together(stroke(data.edgeColours.positive), `${measure} above 0`),
    together(stroke(data.edgeColours.negative), "below 0"),
  ];
}

function rampKey(stops, low, high) {
  const steps = 30;
  const bands = Array.from({ length: steps }, (_, step) => {
    const fill = colourAlong(stops, step / (steps - 1));
    return svg("rect", { x: 3 * step, width: 3 * (steps - step), height: 10, fill });
  });
  const ramp = svg("svg", { class: "ramp", width: 3 * steps, height: 10, "aria-hidden": true }, bands);
  return html("span", {}, low, ramp, high);
}
