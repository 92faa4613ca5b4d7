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

function inkOn(colour) {
  const [red, green, blue] = channelsOf(colour);
  const brightness = 0.299 * red + 0.587 * green + 0.114 * blue;
  return brightness < 125 ? "#ffffff" : INK;
}

function legend(...entries) {
  return html("div", { class: "legend" }, ...entries);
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
