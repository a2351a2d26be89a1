// The headline's picture → a Plotly figure, with its labels fitted to the width. See answer.py.

const ANSWER = { margin: { l: 56, r: 6 }, title: 22, line: 13, ticks: 18, axis: 36, gain: 20 };
const STRIP_HEIGHT = 40;
const ROW_HEIGHT = { least: 46, tall: 105, most: 340 };

const labelWidth = (markup) => textWidth(markup, 11) + 12;

// The lines of each mark's label: one if they all fit abreast, and more where there is height.
function labelLines(marks, width, height) {
  const forms = {
    one: ({ place, size, interval }) => [`${place}: <b>${size}</b> ${interval}`],
    short: ({ size, interval }) => [`<b>${size}</b> ${interval}`],
    two: ({ place, size, interval }) => [`${place}: <b>${size}</b>`, interval],
    three: ({ place, size, interval }) => [place, `<b>${size}</b>`, interval],
  };
  const { one, short, two, three } = forms;
  const fits = (form) => marks.reduce((sum, mark) => sum + Math.max(...form(mark).map(labelWidth)), 0) <= width;
  const choices = height < ROW_HEIGHT.tall ? [one, short, two] : marks.length > 1 ? [two] : [one, two];
  return marks.map(choices.find(fits) ?? three);
}

// Centres as near as may be to those wanted, which rise, so that no label covers another or an edge.
function sideBySide(wanted, widths, width) {
  const centres = [...wanted];
  const apart = (i) => (widths[i] + widths[i + 1]) / 2;
  for (let i = 0; i + 1 < centres.length; i++) {
    const overlap = Math.max(0, apart(i) - (centres[i + 1] - centres[i]));
    [centres[i], centres[i + 1]] = [centres[i] - overlap / 2, centres[i + 1] + overlap / 2];
  }
  centres.forEach((_, i) => (centres[i] = Math.max(centres[i], i ? centres[i - 1] + apart(i - 1) : widths[0] / 2)));
  for (let i = centres.length - 1; i >= 0; i--) {
    centres[i] = Math.min(centres[i], i + 1 < centres.length ? centres[i + 1] - apart(i) : width - widths[i] / 2);
  }
  return centres;
}

function bandTraces(row, groups) {
  const [estimate, lower, upper] = row.curves;
  const curve = row.values ? (y, line, more) => ({ x: row.values, y, mode: "lines", line, hoverinfo: "skip", ...more }) : stepLine;
  const hover = { name: "answer", hoverinfo: "all", text: row.values?.map(String) ?? padded(groups) };
  hover.hovertemplate = `%{text}: %{y:.3g}${row.suffix}<extra></extra>`;
  return [
    curve(lower, { width: 0 }),
    curve(upper, { width: 0 }, { fill: "tonexty", fillcolor: row.faint }),
    ...(row.truth ? [curve(row.truth, { color: row.colour, width: 1.3, dash: "dot" })] : []),
    curve(estimate, { color: row.colour, width: 2.2 }, hover),
  ];
}

// A row's traces and y axis, and its labels, whose x is a share of the width.
function rowContents(row, { axes, shade }, xRange, { width, height }) {
  const marks = [...row.marks].sort((a, b) => a.from - b.from);
  const lines = labelLines(marks, width, height);
  const lane = Math.min(0.6 * height, 4 + ANSWER.line * (lines[0]?.length ?? 0));
  const traces = bandTraces(row, axes.groups);
  let [low, high] = [row.none, row.none];
  for (const y of traces.flatMap((trace) => trace.y)) [low, high] = [Math.min(low, y), Math.max(high, y)];
  const perPixel = (high - low || 1) / (height - lane - 4);
  const range = [low - 4 * perPixel, high + lane * perPixel];
  const [bottom, top] = range;
  const guide = (x, y, line) => ({ x, y, mode: "lines", line: { width: 1, ...line }, hoverinfo: "skip" });
  const shades = marks.map(({ from, to }) =>
    from === to
      ? guide([from, to], [bottom, high], { dash: "dot" })
      : { x: [from, from, to, to], y: [bottom, top, top, bottom], mode: "none", fill: "toself", fillcolor: shade, hoverinfo: "skip" });
  const pixel = (x) => (width * (x - xRange[0])) / (xRange[1] - xRange[0]);
  const widths = lines.map((each) => Math.max(...each.map(labelWidth)));
  const centres = sideBySide(marks.map(({ from, to }) => pixel((from + to) / 2)), widths, width);
  const ticks = valueTicks([bottom, high + perPixel], height - lane);
  return {
    traces: [...shades, guide(xRange, [row.none, row.none], { color: "rgba(138,143,152,0.7)" }), ...traces],
    axis: { range, zeroline: false, ...ticks, ticktext: ticks.ticktext.map((tick) => tick + row.suffix) },
    labels: lines.map((each, i) => ({ text: each.join("<br>"), x: centres[i] / width })),
  };
}

// The share of the held-out loss that is saved, and one standard error, as a bar from 0 to 100%.
function gainShapes({ share, error }, left, y) {
  const x = (value) => left + (1 - left) * Math.min(1, Math.max(0, value));
  const bar = (from, to, half, fillcolor) => ({
    type: "rect", xref: "paper", yref: "paper", x0: x(from), x1: x(to), line: { width: 0 }, fillcolor,
    ysizemode: "pixel", yanchor: 0, y0: y - half, y1: y + half,
  });
  return [bar(0, 1, 4, "rgba(138,143,152,0.25)"), bar(0, share, 4, GREEN), bar(share - error, share + error, 1, "#8A8F98")];
}

function answerFigure(source, width, room) {
  const { axes, rows, strip, gain } = source;
  const g = axes.groups.length;
  const margin = { ...ANSWER.margin, t: source.doubted ? ANSWER.title : 0, b: ANSWER.axis + (gain ? ANSWER.gain : 0) };
  const above = (row) => ANSWER.title + (row.note && row.curves ? ANSWER.line : 0);
  const below = (row) => (row.values ? ANSWER.ticks : 0);
  const fixed = [...rows, strip].reduce((sum, row) => sum + above(row) + below(row), STRIP_HEIGHT);
  // A row with labels in it needs more height than one without.
  const weight = (row) => (row.values ? 1.3 : row.marks.length ? 1 : 0.6);
  const unit = (room - margin.t - margin.b - fixed) / rows.reduce((sum, row) => sum + weight(row), 0);
  const heights = rows.map((row) => Math.floor(Math.min(ROW_HEIGHT.most, Math.max(ROW_HEIGHT.least, unit * weight(row)))));
  const inner = { x: width - margin.l - margin.r, y: heights.reduce((sum, each) => sum + each, fixed) };

  const note = { xref: "paper", yref: "paper", showarrow: false, borderpad: 0, font: { size: 11 } };
  const atLeft = { ...note, x: 0, xshift: -margin.l + 2, xanchor: "left", align: "left" };
  const plain = { tickangle: 0, showgrid: false, zeroline: false };
  const layout = { height: inner.y + margin.t + margin.b, margin, showlegend: false, annotations: [] };
  const groupRange = [-0.5, g - 0.5];
  let y = inner.y;
  const data = [...rows, strip].flatMap((row, i) => {
    const [id, height] = [i ? i + 1 : "", heights[i] ?? STRIP_HEIGHT];
    const [top, bottom] = [(y - above(row)) / inner.y, (y - above(row) - height) / inner.y];
    y -= above(row) + height + below(row);
    const xRange = row.values ? [row.values[0], row.values.at(-1)] : groupRange;
    const contents = row.chances ? chanceTraces(axes, row) : rowContents(row, source, xRange, { width: inner.x, height });
    const xaxis = row.values ? "x2" : "x";
    layout[`yaxis${id}`] = { anchor: xaxis, domain: [Math.max(0, bottom), top], ...contents.axis, fixedrange: true };
    if (row.values) layout.xaxis2 = { ...plain, anchor: `y${id}`, range: xRange, fixedrange: true };
    if (row.chances) layout.xaxis = { ...plain, anchor: `y${id}`, range: groupRange, ...groupTicks(axes, inner.x), title: { text: axes.axis }, fixedrange: true };
    const size = sizeToFit(`<b>${row.title}</b>`, 13, width - 6);
    const text = row.chances ? `<b>${row.title}</b>  ${row.note}` : `<b>${row.title}</b>`;
    const title = { ...atLeft, y: top, yanchor: "bottom" };
    layout.annotations.push({ ...title, text, yshift: above(row) - ANSWER.title, font: { size } });
    if (row.note && row.curves) layout.annotations.push({ ...title, text: row.note, font: { size: sizeToFit(row.note, 11, width - 6) } });
    if (row.curves && !row.values) {
      const unit = textWidth(source.unit, 11) <= height ? source.unit : source.unit.replace(/.* per /, "per ");
      layout.annotations.push({ ...atLeft, text: unit, textangle: -90, y: (top + bottom) / 2, yanchor: "middle" });
    }
    for (const label of contents.labels ?? []) layout.annotations.push({ ...note, ...label, y: top, xanchor: "center", yanchor: "top" });
    return contents.traces.map((trace) => ({ ...trace, xaxis, yaxis: `y${id}` }));
  });
  if (source.doubted) {
    const text = "<b>⚠ In doubt, for the reason that the headline gives</b>";
    layout.annotations.push({ ...atLeft, text, y: 1, yanchor: "bottom", bgcolor: "rgba(224,138,0,0.28)", borderpad: 2, font: { size: 12 } });
  }
  if (gain) {
    const middle = -ANSWER.axis - ANSWER.gain / 2;
    layout.annotations.push({ ...atLeft, text: gain.words, y: 0, yshift: middle, yanchor: "middle", font: { size: 12 } });
    layout.shapes = gainShapes(gain, Math.min(0.8, (textWidth(gain.words, 12) + 12 - margin.l) / inner.x), middle);
  }
  return { data, layout };
}
