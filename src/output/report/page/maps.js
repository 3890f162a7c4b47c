// Colour maps of a plane of values, with a colour bar, and with arrows for a vector.

/** 256 colours, interpolated between evenly spaced ones. */
function colourTable(stops) {
  const colours = stops.split(" ").map((hex) => hex.match(/../g).map((pair) => parseInt(pair, 16)));
  return Array.from({ length: 256 }, (_, level) => {
    const at = level / 255 * (colours.length - 1);
    const below = Math.min(Math.floor(at), colours.length - 2);
    return colours[below].map((part, i) => part + (at - below) * (colours[below + 1][i] - part));
  });
}

// Samples of viridis (van der Walt and Smith, CC0), and a scale from blue to red for values of both signs.
const ONE_SIGN = colourTable("440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725");
const BOTH_SIGNS = colourTable("12306b 2b63ad 639fd0 b3d3e8 f8f8f6 f5c4a9 e07f5f b93a32 6e0f1e");

/** The colours for a range, which is centred on 0 if asked, or if it has much of both signs. */
function colouring([low, high], centred) {
  const reach = Math.max(-low, high);
  if (centred || Math.min(-low, high) > 0.08 * reach) {
    return { colours: BOTH_SIGNS, range: opened([-reach, reach]) };
  }
  return { colours: ONE_SIGN, range: opened([low, high]) };
}

/** The samples on either side of a position, and the weight of the second: 0 or 1 unless `smooth`. */
function bracket({ positions }, position, smooth) {
  const below = indexBelow(positions, position);
  const above = Math.min(below + 1, positions.length - 1);
  const gap = positions[above] - positions[below] || Infinity;
  const weight = Math.max((position - positions[below]) / gap, 0);
  return { below, above, weight: smooth ? weight : Math.round(weight) };
}

const blend = (first, second, weight) => first * (1 - weight) + second * weight;

/** Bilinear; beside a solid, the nearest sample. */
function valueBetween(values, rowLength, across, up) {
  const lower = up.below * rowLength;
  const upper = up.above * rowLength;
  const low = blend(values[lower + across.below], values[lower + across.above], across.weight);
  const high = blend(values[upper + across.below], values[upper + across.above], across.weight);
  const value = blend(low, high, up.weight);
  if (!Number.isNaN(value)) return value;
  return values[(up.weight < 0.5 ? lower : upper) + (across.weight < 0.5 ? across.below : across.above)];
}

/** `content` has the axes `across` and `up`, `values`, labels, a Panel's look, and perhaps `arrows`. */
class MapPlot extends Plot {
  draw(content) {
    const { across, up } = content;
    const { colours, range } = colouring(content.range, content.centred);
    const bar = new Scale(range);
    this.x = new Scale([across.lower, across.upper]);
    this.y = new Scale([up.lower, up.upper]);

    // True proportions, unless the picture would be a thin strip.
    const aspect = Math.min(Math.max((up.upper - up.lower) / (across.upper - across.lower), 1 / 8), 4);
    this.clear(1);
    const left = Math.max(widestText(this.pen, this.y.ticks(6)), 22) + 30;
    const right = Math.max(widestText(this.pen, bar.ticks(5)), 40) + 32;
    const width = Math.floor(Math.max(Math.min(this.width - left - right, 520 / aspect), 40));
    const height = Math.round(Math.max(width * aspect, 40));
    const start = Math.round(left + (this.width - left - right - width) / 2);
    this.clear(height + 72);
    this.x.place(start, start + width);
    this.y.place(30 + height, 30);
    bar.place(this.y.from, this.y.to);

    this.paint(content, width, height, colours, new Scale(range).place(0, 255));
    if (content.arrows) this.drawArrows(content);
    this.drawAxes(content, this.y.ticks(Math.min(height / 45, 6)), false);
    this.drawColourBar(bar, colours, height);
  }

  paint({ across, up, values, smooth }, width, height, colours, levels) {
    const image = new ImageData(width, height);
    const columns = Array.from({ length: width },
      (_, i) => bracket(across, this.x.value(this.x.from + i + 0.5), smooth));
    for (let j = 0, at = 0; j < height; ++j) {
      const row = bracket(up, this.y.value(this.y.to + j + 0.5), smooth);
      for (let i = 0; i < width; ++i, at += 4) {
        const level = levels.pixel(valueBetween(values, across.positions.length, columns[i], row));
        if (Number.isNaN(level)) continue;
        const colour = colours[Math.min(Math.max(Math.round(level), 0), 255)];
        image.data[at] = colour[0];
        image.data[at + 1] = colour[1];
        image.data[at + 2] = colour[2];
        image.data[at + 3] = 255;
      }
    }
    const layer = element("canvas", { width, height });
    layer.getContext("2d").putImageData(image, 0, 0);
    this.pen.fillStyle = themeColour("solid");
    this.pen.fillRect(this.x.from, this.y.to, width, height);
    this.pen.drawImage(layer, this.x.from, this.y.to);
  }

  /** Their lengths go as the root of the magnitude, so that slow eddies show too. */
  drawArrows({ across, up, arrows, range }) {
    const gap = 22;
    const path = new Path2D();
    for (let y = this.y.to + gap / 2; y < this.y.from - gap / 3; y += gap) {
      for (let x = this.x.from + gap / 2; x < this.x.to - gap / 3; x += gap) {
        const at = [bracket(across, this.x.value(x), true), bracket(up, this.y.value(y), true)];
        const [u, v] = arrows.map((values) => valueBetween(values, across.positions.length, ...at));
        const half = 0.45 * gap * Math.sqrt(Math.hypot(u, v) / range[1]);
        if (!(half > 1.5 && half < gap)) continue;
        const angle = Math.atan2(-v, u);
        const from = (x0, y0, length, turn) =>
          [x0 + length * Math.cos(angle + turn), y0 + length * Math.sin(angle + turn)];
        const tip = from(x, y, half, 0);
        for (const [length, turn] of [[2 * half, 0], [2 + half / 4, 0.5], [2 + half / 4, -0.5]]) {
          path.moveTo(...tip);
          path.lineTo(...from(...tip, -length, turn));
        }
      }
    }
    Object.assign(this.pen, { strokeStyle: "#ffffffc0", lineWidth: 1 });
    this.pen.stroke(path);
  }

  drawColourBar(bar, colours, height) {
    const left = this.x.to + 10;
    for (let j = 0; j < height; ++j) {
      this.pen.fillStyle = `rgb(${colours[Math.round(255 * (1 - j / (height - 1)))].map(Math.round)})`;
      this.pen.fillRect(left, bar.to + j, 12, 1.5);
    }
    for (const [value, text] of bar.ticks(Math.min(height / 30, 5))) {
      this.stroke(left + 12, bar.pixel(value), left + 15, bar.pixel(value), "faint");
      this.write(text, left + 19, bar.pixel(value), "left");
    }
  }

  describe(x, y) {
    const { across, up, values, xLabel, yLabel } = this.content;
    const value = valueBetween(values, across.positions.length, bracket(across, x), bracket(up, y));
    const place = `${xLabel} = ${numberText(x, 4)}    ${yLabel} = ${numberText(y, 4)}`;
    return `${place}    value ≈ ${numberText(value, 3)}`;
  }
}
