// Step profiles → a Plotly figure. This runs in the browser, so that a frame of a dragged slider
// is only its segments, and so that labels can be fitted to the width. See profiles.py.

const MARGIN = { l: 58, r: 4, t: 44, b: 38 };
const NARROWEST_FOR_TWO = 560;
const GAP = { x: 44, y: 34 };
const TICK_WIDTH = 42; // of the values along a y axis
const GREEN = "#009E73";
const LETTER_WIDTH = 6;
const MARKS = {
  found: { symbol: "circle", color: GREEN },
  missed: { symbol: "triangle-up-open", color: "#D55E00", line: { width: 2 } },
  false: { symbol: "x-thin", line: { width: 1.5, color: "#CC79A7" } },
};

// draw.js gives it the font of the page.
const ruler = { pen: document.createElement("canvas").getContext("2d"), font: "sans-serif" };

function textWidth(markup, size) {
  const widths = markup.split(/<\/?b>/).map((run, i) => {
    ruler.pen.font = `${i % 2 ? "bold " : ""}${size}px ${ruler.font}`;
    return ruler.pen.measureText(run.replace(/&.*?;/g, "&")).width;
  });
  return widths.reduce((sum, width) => sum + width);
}

function sizeToFit(markup, size, width) {
  return Math.max(size - 3, Math.min(size, Math.floor((2 * size * width) / textWidth(markup, size)) / 2));
}

function byGroup(steps, g, k) {
  const y = [];
  steps.starts.forEach((start, s) => {
    for (let j = start; j < (steps.starts[s + 1] ?? g); j++) y.push(steps.values[s][k]);
  });
  return y;
}

// Group j is centred at j; an extra point at each end completes the first and last step.
const padded = (values) => [values[0], ...values, values.at(-1)];

function stepLine(y, line, more) {
  const x = [-0.5, ...y.keys(), y.length - 0.5];
  return { x, y: padded(y), mode: "lines", line: { shape: "hvh", ...line }, hoverinfo: "skip", ...more };
}

function profileTraces(spec, panel, ghost) {
  const g = spec.groups.length;
  return spec.variables.flatMap(({ name, colour, faint, dash }, k) => {
    const traces = [];
    if (panel.band) {
      const [lower, upper] = panel.band.map((edge) => edge.map((row) => row[k]));
      traces.push(stepLine(lower, { width: 0 }));
      traces.push(stepLine(upper, { width: 0 }, { fill: "tonexty", fillcolor: faint }));
    }
    if (ghost) traces.push(stepLine(byGroup(ghost, g, k), { color: faint, width: 7 }));
    if (spec.truth) {
      traces.push(stepLine(byGroup(spec.truth, g, k), { color: colour, width: 1.3, dash: "dot" }));
    }
    const hover = { text: padded(spec.groups), hoverinfo: "all", name };
    hover.hovertemplate = "%{text}: %{y:.4g}";
    const width = g > 100 ? 1.5 : 2.2;
    return [...traces, stepLine(byGroup(panel, g, k), { color: colour, width, dash }, hover)];
  });
}

// Every other segment is shaded. Each has its span as a label, or its start if that is all that
// fits. One trace does both, since a redraw costs by the trace: its outline runs along the top.
function segmentTrace(spec, panel, [bottom, top], groupWidth) {
  const trace = { x: [], y: [], text: [], ids: [], mode: "text", textposition: "bottom center" };
  const add = (x, y, text = "") => {
    // Plotly never gives text back to a point that once had none, so labels keep ids of their own.
    trace.ids.push(`${text ? "label" : "corner"}${trace.x.length}`);
    [trace.x, trace.y, trace.text].forEach((values, i) => values.push([x, y, text][i]));
  };
  panel.starts.forEach((start, s) => {
    const stop = panel.starts[s + 1] ?? spec.groups.length;
    const first = spec.ticks[start];
    const choices = stop - start > 1 ? [`${first}–${spec.ticks[stop - 1]}`, `${first}–`, first] : [first];
    const label = choices.find((words) => words.length * LETTER_WIDTH < (stop - start) * groupWidth);
    const [left, right] = [start - 0.5, stop - 0.5];
    if (s % 2) [[right, top], [right, bottom], [left, bottom], [left, top]].forEach(([x, y]) => add(x, y));
    if (label) add((left + right) / 2, top, label);
  });
  return { ...trace, fill: "toself", fillcolor: spec.shade, textfont: { size: 11 }, hoverinfo: "skip" };
}

function markTraces(spec, panel, y) {
  const [truth, fitted] = [spec.truth.starts.slice(1), panel.starts.slice(1)];
  const places = {
    found: truth.filter((j) => fitted.includes(j)),
    missed: truth.filter((j) => !fitted.includes(j)),
    false: fitted.filter((j) => !truth.includes(j)),
  };
  return Object.entries(places).map(([name, groups]) => ({
    name,
    x: groups.map((j) => j - 0.5),
    y: groups.map(() => y),
    mode: "markers",
    marker: { size: name === "false" ? 6 : 9, ...MARKS[name] },
    text: groups.map((j) => `${name} change at ${spec.groups[j]}`),
    hoverinfo: "text",
  }));
}

function weightTrace(panel) {
  const x = panel.weights.flatMap((_, j) => [j + 0.5, j + 0.5, null]);
  const y = panel.weights.flatMap((weight) => [0, weight, null]);
  return { x, y, mode: "lines", line: { width: 6, color: "#8A8F98" }, hoverinfo: "y" };
}

// Bars at the boundaries, over the shaded windows. Small probabilities are not blown up to fill it.
function chanceTraces(spec, { chances, windows }) {
  const g = spec.groups.length;
  const top = Math.max(Math.min(1, 8 / g), ...chances);
  const box = (left, right, y) => [[left, 0], [left, y], [right, y], [right, 0]];
  const outline = (corners) => ({ x: corners.map(([x]) => x), y: corners.map(([, y]) => y), fill: "toself" });
  const [half, ceiling] = [g > 60 ? 0.5 : 0.36, 1.55 * top];
  const bars = chances.flatMap((chance, j) => (j ? box(j - 0.5 - half, j - 0.5 + half, chance) : []));
  const spans = windows.flatMap(([first, last]) => {
    const [a, b, c, d] = box(first - 0.96, last - 0.04, ceiling);
    return [a, b, [(first + last - 1) / 2, ceiling], c, d];
  });
  const labels = windows.flatMap(([, , words]) => ["", "", words.replace("over ", ">"), "", ""]);
  const traces = [
    { ...outline(spans), mode: "text", text: labels, textposition: "bottom center", textfont: { size: 11 },
      fillcolor: "rgba(0,158,115,0.16)", hoverinfo: "skip" },
    { ...outline(bars), mode: "lines", line: { width: 0 }, fillcolor: GREEN, hoveron: "points", hoverinfo: "text",
      text: chances.flatMap((chance, j) => Array(j && 4).fill(`${spec.groups[j]}: ${(100 * chance).toFixed(1)}%`)) },
  ];
  const mark = +top.toPrecision(1);
  return { traces, axis: { range: [0, ceiling], tickvals: [0, mark], ticktext: ["0", `${+(100 * mark).toPrecision(1)}%`] } };
}

function valueRange(traces, roomBelow) {
  let [low, high] = [0, 0];
  for (const y of traces.flatMap((trace) => trace.y)) [low, high] = [Math.min(low, y), Math.max(high, y)];
  const span = high - low || 1;
  return [low - roomBelow * span, high + 0.18 * span];
}

// Round values, as many as a height in pixels has room for.
function valueTicks([bottom, ceiling], height) {
  const most = Math.min(6, Math.max(2.5, height / 20));
  const power = 10 ** Math.floor(Math.log10((ceiling - bottom) / most));
  const step = power * ([1, 2, 5].find((factor) => (ceiling - bottom) / (factor * power) <= most) ?? 10);
  const ticks = [];
  for (let k = Math.ceil(bottom / step); k * step <= ceiling; k++) ticks.push(+(k * step).toPrecision(6));
  const isPlain = step >= 1e-3 && ticks.every((tick) => Math.abs(tick) < 1e4);
  const label = (tick) => (isPlain || !tick ? `${tick}` : tick.toExponential().replace("+", ""));
  return { tickvals: ticks, ticktext: ticks.map((tick) => label(tick).replaceAll("-", "−")) };
}

// Plotly's own legend would double the time of a redraw.
function legend(spec, lineBreak) {
  const entry = (colour, sign, words) => `<span style="color:${colour}">${sign}</span> ${words}`;
  const shown = spec.variables.slice(0, 8);
  const entries = shown.map(({ name, colour, dash }) => entry(colour, dash ? "□" : "■", name));
  if (spec.variables.length > shown.length) entries.push("… (point at a line for its name)");
  if (spec.ghosts) entries.push(entry(shown[0].faint, "■", "pinned"));
  if (!spec.truth) return entries.join("    ");
  const marks = [[GREEN, "●", "found"], ["#D55E00", "△", "missed"], ["#CC79A7", "×", "false"]];
  const more = marks.map((mark) => entry(...mark)).join("    ");
  return [...entries, "┈ true β"].join("    ") + (lineBreak ? "<br>" : "    ") + more;
}

function groupTicks(spec, panelWidth) {
  const g = spec.groups.length;
  const labelWidth = Math.max(...spec.ticks.map((tick) => tick.length)) * LETTER_WIDTH;
  const wanted = (g * (labelWidth + 3 * LETTER_WIDTH)) / panelWidth;
  const every = [1, 2, 3, 4, 6, 10, 20, 25, 50, 100, 200, 500, 1000, 2000, 5000].find((step) => step >= wanted) ?? g;
  // A label too near the right edge would lose its last digit.
  const fits = (j) => ((g - 0.5 - j) * panelWidth) / g + MARGIN.r > 0.6 * labelWidth;
  const tickvals = [...spec.ticks.keys()].filter((j) => j % every === 0 && fits(j));
  return { tickvals, ticktext: tickvals.map((j) => spec.ticks[j]) };
}

function panelContents(spec, panels, panelWidth, panelHeight) {
  const lines = panels.map((panel, i) => panel.starts && profileTraces(spec, panel, spec.ghosts?.[i]));
  const everything = lines.flat();
  return panels.map((panel, i) => {
    if (panel.chances) return chanceTraces(spec, panel);
    const traces = lines[i] ?? [weightTrace(panel)];
    const marked = spec.truth && lines[i];
    const range = valueRange(spec.sharedAxis ? everything : traces, marked ? 0.16 : 0.06);
    if (lines[i]) traces.unshift(segmentTrace(spec, panel, range, panelWidth / spec.groups.length));
    if (marked) traces.push(...markTraces(spec, panel, range[0] + 0.05 * (range[1] - range[0])));
    const clearOfLabels = [range[0], range[1] - 0.1 * (range[1] - range[0])];
    return { traces, axis: { range, ...valueTicks(clearOfLabels, panelHeight) } };
  });
}

// `room` is the height that the figure should fit.
function profileFigure({ spec, panels }, width, room) {
  const g = spec.groups.length;
  const narrow = width < NARROWEST_FOR_TWO && panels.length > 1;
  const columns = narrow ? 1 : Math.min(spec.columns, panels.length);
  const rows = Math.ceil(panels.length / columns);
  const margin = { ...MARGIN, t: MARGIN.t + (narrow && spec.truth ? 16 : 0) };
  const between = (rows - 1) * GAP.y;
  const fitted = ((spec.height ?? room) - margin.t - margin.b - between) / rows;
  const panelHeight = narrow ? 160 : Math.floor(Math.min(400, Math.max(90, fitted)));
  const inner = { x: width - margin.l - margin.r, y: rows * panelHeight + between };
  const panelWidth = (inner.x - (columns - 1) * GAP.x) / columns;
  const ticks = groupTicks(spec, panelWidth);
  // By the longest that a title may get, so that its size holds still in a drag.
  const titleSize = sizeToFit("<b>Adaptive least squares</b>  λ 0.00679 · 24 segments", 13, panelWidth - 4);

  const note = { xref: "paper", yref: "paper", showarrow: false, xanchor: "left", align: "left" };
  const layout = {
    height: inner.y + margin.t + margin.b,
    margin,
    showlegend: false,
    annotations: [{ ...note, text: legend(spec, narrow), x: 0, y: 1, yanchor: "bottom", yshift: 22 }],
  };
  // The panels of a column share one x axis, so that they zoom as one.
  const id = (i) => (i ? i + 1 : "");
  const contents = panelContents(spec, panels, panelWidth, panelHeight);
  const data = panels.flatMap((panel, i) => {
    const [row, column] = [Math.floor(i / columns), i % columns];
    const left = (column * (panelWidth + GAP.x)) / inner.x;
    const top = 1 - (row * (panelHeight + GAP.y)) / inner.y;
    layout[`xaxis${id(column)}`] = {
      anchor: `y${id(i)}`,
      domain: [left, Math.min(1, left + panelWidth / inner.x)],
      range: [-0.5, g - 0.5],
      ...ticks,
      tickangle: 0,
      title: { text: spec.axis },
      showgrid: false,
      zeroline: false,
      fixedrange: g <= 50,
    };
    layout[`yaxis${id(i)}`] = {
      anchor: `x${id(column)}`,
      domain: [Math.max(0, top - panelHeight / inner.y), top],
      ...contents[i].axis,
      fixedrange: true,
    };
    // After a space, or Plotly would move it by the overhang of its first letter.
    const text = `<b>\u00a0${panel.title}</b>  ${panel.note}`;
    // On whole pixels, or Plotly's rounding would shift it with the length of its text.
    const box = { x: Math.round(left * inner.x) / inner.x, xshift: -3.25, width: 2 * Math.floor(panelWidth / 2) - 4 };
    const title = { ...note, ...box, name: "title", text, y: top, yanchor: "bottom", font: { size: titleSize } };
    layout.annotations.push(title);
    // An axis's own title would move with the width of its values.
    const unit = { text: spec.unit, textangle: -90, x: 0, xshift: -margin.l - 2, yanchor: "middle" };
    if (!column && panel.starts) layout.annotations.push({ ...note, ...unit, y: top - panelHeight / inner.y / 2 });
    return contents[i].traces.map((trace) => ({ ...trace, xaxis: `x${id(column)}`, yaxis: `y${id(i)}` }));
  });
  return { data, layout };
}
