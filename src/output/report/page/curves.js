// Plots of curves. A series is { name, x, y } and may be `dashed`, have `markers`, or name its `colour`.

class CurvePlot extends Plot {
  /** `content` has series and labels, and perhaps xScale and yScale (a Scale's options), xRange, yRange. */
  show(content) {
    content.series.forEach((series, index) => { series.colour ??= PALETTE[index % PALETTE.length]; });
    if (!this.content && content.series.length > 1) this.readout.before(legend(content.series));
    return super.show(content);
  }

  draw(content) {
    const height = Math.min(Math.max(0.55 * this.width, 230), 340);
    this.clear(height);
    const scale = (key, options, range) => {
      const values = content.series.flatMap((series) => Array.from(series[key]));
      return new Scale(range ?? extent(options.log ? values.filter((value) => value > 0) : values), options);
    };
    this.y = scale("y", { padding: 0.05, ...content.yScale }, content.yRange).place(height - 42, 28);
    const yTicks = this.y.ticks(6);
    const left = Math.max(widestText(this.pen, yTicks) + (content.yLabel ? 30 : 12), 44);
    this.x = scale("x", content.xScale ?? {}, content.xRange).place(left, this.width - 12);
    this.drawAxes(content, yTicks, true);
    content.series.forEach((series) => this.trace(series));
  }

  trace({ x, y, colour, dashed, markers }) {
    const line = new Path2D();
    const dots = new Path2D();
    let joined = false;
    for (let i = 0; i < x.length; ++i) {
      const point = [this.x.pixel(x[i] ?? NaN), this.y.pixel(y[i] ?? NaN)];
      const shown = point.every(Number.isFinite);
      if (shown) line[joined ? "lineTo" : "moveTo"](...point);
      if (shown && (markers || x.length === 1)) {
        dots.moveTo(...point);
        dots.arc(...point, 3.5, 0, 2 * Math.PI);
      }
      joined = shown;
    }
    Object.assign(this.pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.8, lineJoin: "round" });
    this.pen.setLineDash(dashed ? [6, 5] : []);
    this.pen.stroke(line);
    this.pen.fill(dots);
  }

  describe(x) {
    const { series, xLabel } = this.content;
    const abscissae = Array.from(series[0].x);
    const distance = (index) => Math.abs(abscissae[index] - x);
    const nearest = abscissae.reduce((best, _, i) => (distance(i) < distance(best) ? i : best), 0);
    const values = series.filter((one) => one.x.length === abscissae.length)
      .map((one) => `${one.name} = ${numberText(one.y[nearest], 4)}`);
    return [`${xLabel} = ${numberText(abscissae[nearest], 4)}`, ...values].join("    ");
  }
}

const curveFigure = (content) => new CurvePlot().show(content).figure;
