// Paint step profiles on a canvas over their Plotly figure, for the frames of a drag.
//
// The figure from profileFigure says where everything goes, as it does for Plotly. Only what a
// frame can change is painted: the panels, their titles and the values along their y axes.

const TITLE = { height: 22, x: 2, y: -6 }; // where Plotly starts its text, from its box
// Where Plotly puts the baseline of a text, in font sizes from its anchor.
const BASELINE = { tick: 0.35, below: 0.75 };

function sketch(canvas, { data, layout }, width, colours) {
  const scale = window.devicePixelRatio;
  const size = { width: Math.round(width * scale), height: Math.round(layout.height * scale) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  canvas.style.width = `${width}px`;
  const pen = canvas.getContext("2d");
  pen.setTransform(scale, 0, 0, scale, 0, 0);
  pen.clearRect(0, 0, width, layout.height);
  const { l, r, t, b } = layout.margin;
  const paper = { x: (x) => l + x * (width - l - r), y: (y) => layout.height - b - y * (layout.height - t - b) };
  const font = (pixels, bold) => (pen.font = `${bold ? "bold " : ""}${pixels}px ${colours.font}`);

  for (const [name, yaxis] of Object.entries(layout).filter(([key]) => key.startsWith("yaxis"))) {
    const xaxis = layout[yaxis.anchor.replace("x", "xaxis")];
    const [left, right] = xaxis.domain.map(paper.x);
    const [bottom, top] = yaxis.domain.map(paper.y);
    const along = ([low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);
    const place = { x: along(xaxis.range, left, right), y: along(yaxis.range, bottom, top) };

    pen.fillStyle = colours.page;
    pen.fillRect(left, top - TITLE.height, right - left, bottom - top + TITLE.height + 1);
    pen.fillRect(left - TICK_WIDTH, top - 8, TICK_WIDTH, bottom - top + 14);
    font(12);
    pen.textAlign = "right";
    yaxis.tickvals.forEach((value, i) => {
      pen.fillStyle = value ? colours.line : colours.zero;
      pen.fillRect(left, Math.round((place.y(value) - 0.5) * scale) / scale, right - left, 1);
      pen.fillStyle = colours.text;
      pen.fillText(yaxis.ticktext[i], left - 1, place.y(value) + 12 * BASELINE.tick);
    });

    pen.save();
    pen.beginPath();
    pen.rect(left, top, right - left, bottom - top);
    pen.clip();
    font(11);
    let before;
    for (const trace of data.filter((each) => each.yaxis === name.replace("axis", ""))) {
      before = sketchTrace(pen, trace, place, before, colours);
    }
    pen.restore();
  }
  pen.textAlign = "left";
  for (const note of layout.annotations.filter((each) => each.name === "title")) {
    let x = Math.round(paper.x(note.x) + note.xshift) + TITLE.x;
    for (const { words, bold, colour } of runsOf(note.text)) {
      font(note.font.size, bold);
      pen.fillStyle = colour || colours.text;
      pen.fillText(words, x, Math.round(paper.y(note.y)) + TITLE.y);
      x += pen.measureText(words).width;
    }
  }
}

// Gives the trace's outline, which the next may fill down to.
function sketchTrace(pen, trace, place, before, colours) {
  const points = trace.x.map((x, i) => x !== null && [place.x(x), place.y(trace.y[i])]);
  const outline = trace.line?.shape === "hvh" ? corners(points) : points;
  if (trace.fill) {
    follow(pen, trace.fill === "tonexty" ? [...outline, ...[...before].reverse()] : outline);
    pen.fillStyle = trace.fillcolor;
    pen.fill();
  }
  if (trace.mode === "lines" && trace.line.width) {
    const { width, color, dash } = trace.line;
    const unit = Math.max(width, 3) * (dash === "dash" ? 3 : 1);
    follow(pen, outline);
    Object.assign(pen, { lineWidth: width, strokeStyle: color });
    pen.setLineDash(dash ? [unit, unit] : []);
    pen.stroke();
  } else if (trace.mode === "text") {
    Object.assign(pen, { textAlign: "center", fillStyle: colours.text });
    trace.text.forEach((words, i) => {
      if (words) pen.fillText(runsOf(words)[0].words, points[i][0], points[i][1] + 11 * BASELINE.below);
    });
  } else if (trace.mode === "markers") {
    for (const point of points) sketchMarker(pen, point, trace.marker);
  }
  return outline;
}

// Steps change level halfway between their points.
function corners(points) {
  const turns = points.flatMap(([x, y], i) => {
    if (!i || y === points[i - 1][1]) return [];
    const middle = (points[i - 1][0] + x) / 2;
    return [[middle, points[i - 1][1]], [middle, y]];
  });
  return [points[0], ...turns, points.at(-1)];
}

// The pen is lifted where a point is false.
function follow(pen, points) {
  pen.beginPath();
  points.forEach((point, i) => point && (points[i - 1] ? pen.lineTo(...point) : pen.moveTo(...point)));
}

function sketchMarker(pen, [x, y], { symbol, size, color, line }) {
  const r = size / 2;
  pen.setLineDash([]);
  Object.assign(pen, { fillStyle: color, strokeStyle: line?.color ?? color, lineWidth: line?.width ?? 1 });
  if (symbol === "circle") {
    pen.beginPath();
    pen.arc(x, y, r, 0, 2 * Math.PI);
    pen.fill();
  } else if (symbol === "x-thin") {
    follow(pen, [[x - r, y - r], [x + r, y + r], false, [x + r, y - r], [x - r, y + r]]);
    pen.stroke();
  } else {
    const half = (2 * r) / Math.sqrt(3);
    follow(pen, [[x - half, y + r / 2], [x + half, y + r / 2], [x, y - r]]);
    pen.closePath();
    pen.stroke();
  }
}

// Plotly's markup as runs of plain text. A template's content is inert.
function runsOf(markup) {
  if (!/[<&]/.test(markup)) return [{ words: markup }];
  const { content } = Object.assign(document.createElement("template"), { innerHTML: markup });
  const walker = document.createTreeWalker(content, NodeFilter.SHOW_TEXT);
  const runs = [];
  while (walker.nextNode()) {
    const { data, parentElement } = walker.currentNode;
    runs.push({ words: data, bold: parentElement?.closest("b"), colour: parentElement?.style.color });
  }
  return runs;
}
