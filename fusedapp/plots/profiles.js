// Step profiles → a Plotly figure. This runs in the browser, so that a frame of a dragged slider
// is only its segments, and so that labels can be fitted to the width. See profiles.py.

const MARGIN = { l: 52, r: 4, t: 52, b: 38 };
const GAP = { x: 44, y: 34 };
const LETTER_WIDTH = 6;
const MARKS = {
  found: { symbol: "circle", color: "#009E73" },
  missed: { symbol: "triangle-up-open", color: "#D55E00", line: { width: 2 } },
  false: { symbol: "x-thin", line: { width: 1.5, color: "#CC79A7" } },
};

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
  const trace = { x: [], y: [], text: [], mode: "text", textposition: "bottom center" };
  const add = (x, y, text = "") => [trace.x.push(x), trace.y.push(y), trace.text.push(text)];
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

function valueRange(traces, roomBelow) {
  let [low, high] = [0, 0];
  for (const y of traces.flatMap((trace) => trace.y)) [low, high] = [Math.min(low, y), Math.max(high, y)];
  const span = high - low || 1;
  return [low - roomBelow * span, high + 0.18 * span];
}

// Round values that keep clear of the labels along the top.
function valueTicks([bottom, top]) {
  const ceiling = top - 0.1 * (top - bottom);
  const power = 10 ** Math.floor(Math.log10((ceiling - bottom) / 5));
  const step = power * [1, 2, 5, 10].find((factor) => (ceiling - bottom) / (factor * power) <= 6);
  const ticks = [];
  for (let k = Math.ceil(bottom / step); k * step <= ceiling; k++) ticks.push(+(k * step).toPrecision(6));
  return ticks;
}

// Plotly's own legend would double the time of a redraw.
function legend(spec, lineBreak) {
  const entry = (colour, sign, words) => `<span style="color:${colour}">${sign}</span> ${words}`;
  const shown = spec.variables.slice(0, 8);
  const entries = shown.map(({ name, colour, dash }) => entry(colour, dash ? "□" : "■", name));
  if (spec.variables.length > shown.length) entries.push("… (point at a line for its name)");
  if (spec.ghosts) entries.push(entry(shown[0].faint, "■", "pinned"));
  if (!spec.truth) return entries.join("    ");
  const marks = [["#009E73", "●", "found"], ["#D55E00", "△", "missed"], ["#CC79A7", "×", "false"]];
  const more = marks.map((mark) => entry(...mark)).join("    ");
  return [...entries, "┈ true β"].join("    ") + (lineBreak ? "<br>" : "    ") + more;
}

function profileFigure(source, width) {
  const { spec, panels } = source;
  const g = spec.groups.length;
  const narrow = width < 640;
  const columns = narrow ? 1 : Math.min(spec.columns, panels.length);
  const rows = Math.ceil(panels.length / columns);
  const margin = { ...MARGIN, t: MARGIN.t + (narrow && spec.truth ? 16 : 0) };
  const spareHeight = margin.t + margin.b + (rows - 1) * GAP.y;
  const fitted = (window.innerHeight - spec.reserve - spareHeight) / rows;
  const panelHeight = narrow ? 160 : Math.round(Math.min(320, Math.max(150, fitted)));
  const inner = { x: width - margin.l - margin.r, y: rows * panelHeight + (rows - 1) * GAP.y };
  const panelWidth = (inner.x - (columns - 1) * GAP.x) / columns;
  const tickRoom = (Math.max(...spec.ticks.map((tick) => tick.length)) + 3) * LETTER_WIDTH;
  const wanted = (g * tickRoom) / panelWidth;
  const every = [1, 2, 3, 4, 6, 10, 20, 25, 50, 100, 200, 500].find((step) => step >= wanted) ?? g;
  const tickvals = [...spec.ticks.keys()].filter((j) => j % every === 0);

  const note = { xref: "paper", yref: "paper", showarrow: false, xanchor: "left", align: "left" };
  const layout = {
    height: inner.y + margin.t + margin.b,
    margin,
    showlegend: false,
    annotations: [{ ...note, text: legend(spec, narrow), x: 0, y: 1, yanchor: "bottom", yshift: 28 }],
  };
  const data = panels.flatMap((panel, i) => {
    const [row, column, id] = [Math.floor(i / columns), i % columns, i ? i + 1 : ""];
    const left = (column * (panelWidth + GAP.x)) / inner.x;
    const top = 1 - (row * (panelHeight + GAP.y)) / inner.y;
    const lines = panel.weights ? [weightTrace(panel)] : profileTraces(spec, panel, spec.ghosts?.[i]);
    const marked = spec.truth && !panel.weights;
    const range = valueRange(lines, marked ? 0.16 : 0.06);
    const under = panel.weights ? [] : [segmentTrace(spec, panel, range, panelWidth / g)];
    const over = marked ? markTraces(spec, panel, range[0] + 0.05 * (range[1] - range[0])) : [];
    layout[`xaxis${id}`] = {
      anchor: `y${id}`,
      domain: [left, Math.min(1, left + panelWidth / inner.x)],
      range: [-0.5, g - 0.5],
      tickvals,
      ticktext: tickvals.map((j) => spec.ticks[j]),
      tickangle: 0,
      showticklabels: row === rows - 1,
      title: { text: row === rows - 1 ? spec.axis : "" },
      showgrid: false,
      zeroline: false,
      fixedrange: g <= 50,
    };
    layout[`yaxis${id}`] = {
      anchor: `x${id}`,
      domain: [Math.max(0, top - panelHeight / inner.y), top],
      range,
      tickvals: valueTicks(range),
      title: { text: column || panel.weights ? "" : spec.unit },
      fixedrange: true,
    };
    const text = `<b>${panel.title}</b>  ${panel.note}`;
    layout.annotations.push({ ...note, text, x: left, y: top, yanchor: "bottom", font: { size: 13 } });
    return [...under, ...lines, ...over].map((trace) => ({ ...trace, xaxis: `x${id}`, yaxis: `y${id}` }));
  });
  return { data, layout };
}
