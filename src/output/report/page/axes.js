// What all plots share: a canvas that follows its width, scales, ticks and axes. Titles and axes are
// part of the canvas, so that a plot can be saved as a picture.

const themeColour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** A range with a width, even if it had no values or only one. */
function opened([low, high]) {
  if (!(low <= high)) return [0, 1];
  if (high - low > 1e-13 * Math.abs(high)) return [low, high];
  const half = Math.abs(high) / 20 || 1;
  return [low - half, high + half];
}

class Scale {
  /** `marks` fixes the ticks; `whole` keeps them to whole numbers. */
  constructor(range, { log = false, padding = 0, marks = null, whole = false } = {}) {
    Object.assign(this, { log, marks, whole });
    const [low, high] = opened(log ? range.map(Math.log10) : range);
    const pad = padding * high - padding * low;
    this.low = Math.max(low - pad, -Number.MAX_VALUE);
    this.high = Math.min(high + pad, Number.MAX_VALUE);
  }

  /** The pixels at which it begins and ends. */
  place(from, to) {
    return Object.assign(this, { from, to });
  }

  pixel(value) {
    const at = this.log ? Math.log10(value) : value;
    return this.from + (this.to - this.from) * ((at / 2 - this.low / 2) / (this.high / 2 - this.low / 2));
  }

  value(pixel) {
    const at = this.low + (this.high - this.low) * (pixel - this.from) / (this.to - this.from);
    return this.log ? 10 ** at : at;
  }

  /** Up to about `count` pairs of a value and its text. */
  ticks(count) {
    if (this.marks) return this.marks.map((value) => [value, numberText(value, 3)]);
    const decades = this.high - this.low;
    if (this.log && decades >= 2) {
      return evenValues(this.low, this.high, count, 1).map((power) => [10 ** power, numberText(10 ** power)]);
    }
    const [low, high] = this.log ? [10 ** this.low, 10 ** this.high] : [this.low, this.high];
    let values = evenValues(low, high, count, this.whole ? 1 : 0);
    if (this.log && decades > 0.7) {
      values = [0, 1, 2]
        .flatMap((power) => [1, 2, 5].map((lead) => lead * 10 ** (Math.floor(this.low) + power)))
        .filter((value) => value >= low && value <= high);
    }
    return values.map((value) => [value, numberText(value, 14)]);
  }
}

/** Multiples of 1, 2 or 5 times a power of ten. */
function evenValues(low, high, count, leastStep) {
  const rough = high / Math.max(count, 2) - low / Math.max(count, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(power * [1, 2, 5, 10].find((lead) => lead * power >= 0.85 * rough), leastStep);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

const widestText = (pen, ticks) => Math.max(0, ...ticks.map(([, text]) => pen.measureText(text).width));

/** A figure that draws itself again when its width or the theme changes. */
class Plot {
  constructor() {
    this.canvas = element("canvas", { role: "img" });
    this.readout = element("div", { class: "readout" });
    this.figure = element("figure", {}, this.canvas, this.readout);
    this.pen = this.canvas.getContext("2d", { willReadFrequently: true });  // needs no graphics card
    this.canvas.onpointermove = (event) => {
      this.readout.textContent = this.x && this.contains(event.offsetX, event.offsetY)
        ? this.describe(this.x.value(event.offsetX), this.y.value(event.offsetY)) : "";
    };
    this.canvas.onpointerleave = () => { this.readout.textContent = ""; };
    Plot.all.push(this);
  }

  static all = [];

  show(content) {
    this.content = content;
    this.canvas.setAttribute("aria-label", content.title);
    this.redraw();
    return this;
  }

  redraw() {
    this.width = this.figure.clientWidth;
    if (this.width > 0 && this.content) this.draw(this.content);
  }

  contains(x, y) {
    return x >= this.x.from && x <= this.x.to && y >= this.y.to && y <= this.y.from;
  }

  clear(height) {
    const ratio = window.devicePixelRatio;
    this.canvas.width = Math.round(this.width * ratio);
    this.canvas.height = Math.round(height * ratio);
    this.pen.scale(ratio, ratio);
    this.pen.fillStyle = themeColour("paper");
    this.pen.fillRect(0, 0, this.width + 1, height + 1);
    this.pen.font = "12px system-ui, sans-serif";
    this.pen.textBaseline = "middle";
  }

  write(text, x, y, align, colour = "faint") {
    this.pen.fillStyle = themeColour(colour);
    this.pen.textAlign = align;
    this.pen.fillText(text, x, y, this.width - 8);
  }

  stroke(x0, y0, x1, y1, colour) {
    this.pen.strokeStyle = themeColour(colour);
    this.pen.lineWidth = 1;
    this.pen.beginPath();
    this.pen.moveTo(Math.floor(x0) + 0.5, Math.floor(y0) + 0.5);
    this.pen.lineTo(Math.floor(x1) + 0.5, Math.floor(y1) + 0.5);
    this.pen.stroke();
  }

  /** Around the placed scales this.x and this.y. */
  drawAxes({ title, xLabel, yLabel }, yTicks, withGrid) {
    const { x, y, pen } = this;
    const room = Math.max(64, widestText(pen, x.ticks(5)) + 24);
    let free = -Infinity;
    for (const [value, text] of x.ticks(Math.min((x.to - x.from) / room, 10))) {
      const at = x.pixel(value);
      const half = pen.measureText(text).width / 2;
      if (withGrid) this.stroke(at, y.from, at, y.to, "rule");
      this.stroke(at, y.from, at, y.from + 4, "faint");
      if (at - half < free) continue;
      this.write(text, Math.min(at, this.width - half), y.from + 14, "center");
      free = at + half + 6;
    }
    for (const [value, text] of yTicks) {
      const at = y.pixel(value);
      if (withGrid) this.stroke(x.from, at, x.to, at, "rule");
      this.stroke(x.from - 5, at, x.from - 1, at, "faint");
      this.write(text, x.from - 8, at, "right");
    }
    this.stroke(x.from - 1, y.from, x.to, y.from, "faint");
    this.stroke(x.from - 1, y.from, x.from - 1, y.to, "faint");
    this.write(xLabel, (x.from + x.to) / 2, y.from + 31, "center", "ink");
    pen.save();
    pen.translate(x.from - widestText(pen, yTicks) - 19, (y.from + y.to) / 2);
    pen.rotate(-Math.PI / 2);
    this.write(yLabel ?? "", 0, 0, "center", "ink");
    pen.restore();
    pen.save();
    pen.font = "600 14px system-ui, sans-serif";
    const half = Math.min(pen.measureText(title).width, this.width) / 2;
    this.write(title, Math.max(half, Math.min((x.from + x.to) / 2, this.width - half)), 12, "center", "ink");
    pen.restore();
  }
}
