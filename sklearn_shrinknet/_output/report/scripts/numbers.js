// Small sums, and numbers in words.

function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

function largest(values) {
  return values.reduce((most, value) => Math.max(most, value), -Infinity);
}

function smallest(values) {
  return values.reduce((least, value) => Math.min(least, value), Infinity);
}

function quantile(values, share) {
  const sorted = sortedBy(values, (value) => value);
  const place = share * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  const above = sorted[Math.ceil(place)];
  return below + (above - below) * (place % 1);
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

// Sort a copy. Items with the same key keep their order.
function sortedBy(items, key) {
  return [...items].sort((one, other) => key(one) - key(other));
}

function whole(count) {
  return Math.round(count).toLocaleString("en");
}

function counted(count, noun) {
  return count === 1 ? `1 ${noun}` : `${whole(count)} ${noun}s`;
}

function percent(share) {
  if (share === null) return "–";
  return `${Math.round(100 * share)}%`;
}

function decimal(value, digits = 2) {
  if (value === null) return "–";
  const sign = Number(value.toFixed(digits)) < 0 ? "−" : "";
  return sign + Math.abs(value).toFixed(digits);
}

// A p-value or a q-value.
function probability(value) {
  if (value === null) return "–";
  if (value === 0) return "<1e-300";
  if (value < 0.001) return value.toExponential(0);
  return String(Number(value.toPrecision(2)));
}

// List some names, and count those beyond the first few.
function firstFew(names, shown) {
  const listed = names.slice(0, shown).join(", ");
  return names.length > shown ? `${listed} and ${whole(names.length - shown)} more` : listed;
}
