// The pages of a convergence study (verify.json) and of a scaling study (scaling.json).

const IDEAL = { colour: "#8a93a0", dashed: true };

const studySubject = ({ equation, scheme }) => note([equation, scheme].filter(Boolean).join(" · "));

/** With a line of the expected slope a little below the finest errors. */
function convergenceFigure(study, levels, field) {
  const inTime = study.refine === "time";
  const x = levels.map((level) => (inTime ? level.dt : level.h));
  const series = Object.entries(NORMS).map(
    ([norm, name]) => ({ name, x, y: levels.map((level) => level.error[field][norm]), markers: true }));
  const finest = extent(series.map(({ y }) => y.at(-1)))[0] / 2;
  if (study.expected_order > 0) {
    const y = x.map((size) => finest * (size / x.at(-1)) ** study.expected_order);
    series.push({ ...IDEAL, name: `order ${study.expected_order}`, x, y });
  }
  return curveFigure({
    title: `error of ${field}`, xLabel: inTime ? "dt" : "h", series,
    xScale: { log: true, padding: 0.05, marks: [...x].reverse() }, yScale: { log: true },
  });
}

function convergenceTable(study, levels, field) {
  const size = (level) => (study.refine === "time" ? level.dt : level.h);
  const hasSteps = levels.some((level) => level.dt);
  const rows = levels.map((level, index) => {
    const coarser = levels[index - 1];
    const cells = Object.keys(NORMS).flatMap((norm) => {
      const error = level.error[field][norm];
      const order = coarser &&
        Math.log(coarser.error[field][norm] / error) / Math.log(size(coarser) / size(level));
      return [numberText(error, 4), Number.isFinite(order) ? order.toFixed(2) : "–"];
    });
    return [cellsText(level.cells), ...(hasSteps ? [numberText(level.dt, 4)] : []), ...cells];
  });
  return table(["cells", ...(hasSteps ? ["dt"] : []),
    ...Object.values(NORMS).flatMap((norm) => [norm, "order"])], rows);
}

function convergencePage(study) {
  const levels = study.levels.filter((level) => level.error);
  const fields = Object.keys(levels[0]?.error ?? {})
    .filter((field) => levels.some((level) => level.error[field].linf !== 0));
  const probes = Object.entries(study.probes ?? {}).flatMap(([probe, values]) => Object.entries(values).map(
    ([field, figures]) => [`${field} at ${probe}`, ...figures.values.map((value) => numberText(value, 8)),
      numberText(figures.extrapolated, 8), numberText(figures.error_estimate, 2)]));
  return [
    studySubject(study),
    facts([
      ["study", "convergence"],
      ["refined in", study.refine === "both" ? "space and time" : study.refine],
      ["errors against", study.against === "exact" ? "the exact solution" : "the next finer level"],
      ["expected order", study.expected_order || ""],
      ...fields.map((field) => [`L² order of ${field}`, study.order?.[field]?.l2?.toFixed(2)])]),
    study.verdict && notice("", study.verdict),
    fields.map((field) => section(`Convergence of ${field}`,
      plots([convergenceFigure(study, levels, field)]), convergenceTable(study, levels, field))),
    section("Probes", table(
      ["probe", ...study.levels.map((_, index) => `level ${index + 1}`), "extrapolated", "error estimate"],
      probes))];
}

function scalingFigures({ kind, runs }) {
  const x = runs.map((run) => run.ranks);
  const figure = (title, name, y, ideal, options) => curveFigure({
    title, xLabel: "ranks", xScale: { log: true, padding: 0.04, marks: x }, ...options,
    series: [{ name, x, y, markers: true }, { ...IDEAL, name: "ideal", x, y: ideal }],
  });
  const efficiencies = runs.map((run) => run.efficiency);
  return [
    figure(kind === "weak" ? "scaled speedup" : "speedup", "measured", runs.map((run) => run.speedup),
      x.map((ranks) => ranks / x[0]), { yScale: { log: true } }),
    figure("parallel efficiency", "measured", efficiencies, x.map(() => 1),
      { yRange: extent([0, 1, ...efficiencies]) })];
}

function scalingPage(study) {
  const { runs } = study;
  const shares = runs.map(({ compute, halo, reduction }) => phaseParts({ compute, halo, reduction }));
  const named = new Map(shares.flat().map((part) => [part.name, part]));
  return [
    studySubject(study),
    facts([
      ["study", `${study.kind} scaling`],
      ["ranks", runs.map((run) => run.ranks).join(", ")],
      ["repeats", study.repeats],
      ["efficiency on the most ranks", percentText(runs.at(-1)?.efficiency)]]),
    (study.warnings ?? []).map((warning) => notice("stopped", warning)),
    study.missing?.length > 0 && notice("stopped", `No result yet on ${study.missing.join(", ")} ranks.`),
    runs.length > 0 && [
      section("Scaling", plots(scalingFigures(study)),
        table(["ranks", "cells", "steps", "solve time", "per step", "speedup", "efficiency"],
          runs.map((run) => [
            run.ranks, cellsText(run.cells), countText(run.steps), durationText(run.seconds),
            durationText(run.seconds_per_step), numberText(run.speedup, 3), percentText(run.efficiency)]))),
      section("Where the time went",
        runs.map((run, index) =>
          [note(run.ranks === 1 ? "1 rank" : `${run.ranks} ranks`), shareBar(shares[index])]),
        legend([...named.values()]))]];
}
