// Builds the page's elements and formats its numbers. Text is only ever added as text, never as markup.

const AXIS_NAMES = ["x", "y", "z"];
const PALETTE = ["#2a78d6", "#e3722a", "#1c9c6b", "#c8449b", "#8263d3", "#b8940c", "#2aa7c4", "#d24545"];

function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return made;
}

/** Nothing, if it has no content. */
function section(title, ...content) {
  if (!content.flat(Infinity).some(Boolean)) return null;
  return element("section", {}, element("h2", {}, title), content);
}

const note = (text) => element("p", { class: "note" }, text);
const notice = (kind, text) => element("p", { class: `notice ${kind}` }, text);
const plots = (figures) => figures.length > 0 && element("div", { class: "plots" }, figures);

function table(headings, rows) {
  if (rows.length === 0) return null;
  const row = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, cell)));
  return element("div", { class: "table" },
    element("table", {}, row("th", headings), rows.map((cells) => row("td", cells))));
}

/** Pairs of a name and a value; a pair with no value is left out. */
function facts(pairs) {
  return element("dl", { class: "facts" }, pairs.filter(([, value]) => value).map(
    ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))));
}

function legend(entries) {
  return element("div", { class: "legend" }, entries.map(({ name, colour, dashed }) => element("span", {},
    element("i", { style: `border-top-style: ${dashed ? "dashed" : "solid"}; border-color: ${colour}` }),
    name)));
}

function numberText(value, digits = 6) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return (plain ? String(rounded) : rounded.toExponential().replace("e+", "e")).replaceAll("-", "−");
}

function durationText(seconds) {
  if (seconds < 0.9995) return `${numberText(seconds * 1000, 3)} ms`;
  if (seconds < 120) return `${numberText(seconds, 3)} s`;
  return seconds < 7200 ? `${numberText(seconds / 60, 3)} min` : `${numberText(seconds / 3600, 3)} h`;
}

const countText = (count) => count.toLocaleString("en");
const cellsText = (cells) => cells.join(" × ");
const percentText = (share) => (Number.isFinite(share) ? `${(100 * share).toFixed(0)}%` : "–");

/** "u_t = div(D grad u)" with its operators and subscripts. */
function equationLine(text) {
  const symbols = {
    div: "∇·", grad: "∇", curl: "∇×", laplace: "Δ", laplacian: "Δ",
    nu: "ν", mu: "μ", eps: "ε", epsilon: "ε", sigma: "σ",
  };
  const set = text
    .replace(/\b(div|grad|curl|laplace|laplacian)\b ?|\b(nu|mu|eps|epsilon|sigma)\b/g,
      (word) => symbols[word.trim()])
    .replace(/\^2( (?=[a-z∇Δ]))?/g, "²").replaceAll(" . ", "·").replaceAll("-", "−");
  return element("p", { class: "equation" },
    set.split(/_(\w+)/).map((part, index) => (index % 2 ? element("sub", {}, part) : part)));
}

/** The least and the largest finite value; [Infinity, -Infinity] if there is none. */
function extent(values) {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low, high];
}

/** The last index whose value is at most `value`, or 0, in an increasing list. */
function indexBelow(values, value) {
  let low = 0;
  for (let high = values.length; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** Parts of a whole, as one bar: each has a value, a name and a colour. */
function shareBar(parts) {
  const total = parts.reduce((sum, part) => sum + part.value, 0) || 1;
  return element("div", { class: "bar" }, parts.map((part) => element("div",
    { title: part.name, style: `width: ${100 * part.value / total}%; background: ${part.colour}` })));
}
