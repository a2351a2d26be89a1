// Draw a figure in the page's own colours. The app and the report share this.

function paint(element) {
  const style = getComputedStyle(element);
  return {
    text: style.color,
    font: style.fontFamily,
    page: style.getPropertyValue("--st-background-color").trim() || "#fff",
    line: "rgba(138,143,152,0.25)",
    zero: "rgba(138,143,152,0.7)",
  };
}

function themed(figure, colours) {
  const axis = {
    gridcolor: colours.line,
    zerolinecolor: colours.zero,
    linecolor: colours.line,
    exponentformat: "e",
    ticklabeloverflow: "allow", // measuring every label takes a quarter of a redraw
    title: { font: { size: 12 }, standoff: 6 },
  };
  const template = {
    layout: {
      font: { color: colours.text, family: colours.font, size: 12 },
      paper_bgcolor: colours.page,
      plot_bgcolor: colours.page,
      hovermode: "closest",
      title: { font: { size: 14, weight: 600 }, x: 0, xref: "paper" },
      xaxis: axis,
      yaxis: axis,
    },
    // A line without a colour of its own is a guide, in the colour of the text.
    data: {
      scatter: [{ line: { color: colours.text } }],
      bar: [{ insidetextfont: { color: colours.text } }],
    },
  };
  return { data: figure.data, layout: { ...figure.layout, template } };
}

// `source` is a Plotly figure, or step profiles or an answer, which are laid out for the room at hand.
function laidOut(source, width) {
  if (source.data) return source;
  return (source.panels ? profileFigure : answerFigure)(source, width, source.room?.() ?? 520);
}

function draw(Plotly, element, source) {
  const width = element.clientWidth;
  if (!width) return;
  const colours = paint(element);
  ruler.font = colours.font;
  const { data, layout } = themed(laidOut(source, width), colours);
  if (source.watermark) {
    const mark = { text: source.watermark, showarrow: false, opacity: 0.75, font: { size: 11 } };
    const corner = { xref: "paper", yref: "paper", x: 1, y: 0, xanchor: "right", yanchor: "top" };
    layout.annotations = [...(layout.annotations ?? []), { ...mark, ...corner, yshift: -22 }];
  }
  element.style.height = `${layout.height}px`;
  // Most runs of a page change few of its figures. Those that stand keep their zoom, too.
  const drawn = JSON.stringify([data, layout, width]);
  if (drawn === element.fusedDrawn) return;
  element.fusedDrawn = drawn;
  Plotly.react(element, data, { ...layout, width }, { displayModeBar: false, showTips: false });
}

function saveButtons(Plotly, element, filename) {
  return ["png", "svg"].map((format) => {
    const button = document.createElement("button");
    button.type = "button";
    button.textContent = format.toUpperCase();
    button.title = `Save this figure as ${format.toUpperCase()}`;
    const scale = format === "png" ? 2 : 1;
    button.onclick = () => Plotly.downloadImage(element, { format, scale, filename: filename() });
    return button;
  });
}

// A figure with its buttons, redrawn when its width changes. Returns the function that updates it.
function mountFigure(Plotly, parent, isInSight = () => true) {
  const plot = document.createElement("div");
  const tools = document.createElement("div");
  const canvas = Object.assign(document.createElement("canvas"), { hidden: true, ariaHidden: "true" });
  let source;
  let width = 0;
  parent.classList.add("fused-figure");
  plot.setAttribute("role", "img");
  tools.className = "fused-tools";
  tools.append(...saveButtons(Plotly, plot, () => source.filename));
  parent.append(plot, canvas, tools);
  const observer = new ResizeObserver(() => {
    if (source && plot.clientWidth !== width) update(source);
  });
  function update(next) {
    source = next;
    width = plot.clientWidth;
    plot.setAttribute("aria-label", source.alt);
    if (isInSight()) draw(Plotly, plot, source);
    canvas.hidden = true;
  }
  // For other panels of the profiles that Plotly last drew, in a fraction of its time.
  update.quickly = (next) => {
    const figure = width && next.spec === source?.spec && laidOut(next, width);
    const frameOf = (layout) => String([layout.height, layout.xaxis.range, layout.xaxis2?.range]);
    if (!figure || frameOf(figure.layout) !== frameOf(plot.layout)) return update(next); // zoomed
    source = next;
    sketch(canvas, figure, width, paint(plot));
    Object.assign(canvas, { hidden: false, figure });
  };
  update.remove = () => {
    observer.disconnect();
    Plotly.purge(plot);
    plot.fusedDrawn = null;
  };
  observer.observe(plot);
  return update;
}
