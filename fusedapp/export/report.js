// Draws a report's figures, and moves its sliders through frames that were solved beforehand.

const PAPER_WIDTH = "690px"; // of A4 or Letter, less the margins

function showReport({ figures, profiles, sliders }) {
  const redraws = [...document.querySelectorAll(".plot")].map((parent, i) => {
    const update = mountFigure(Plotly, parent);
    return () => update({ ...figures[i], room: () => 440 });
  });
  const drawFits = mountFigure(Plotly, document.querySelector(".fits"));
  const controls = sliders.map((slider) => sliderControl(slider.name, slider));
  const [status, reset] = [".status span", ".status button"].map((selector) => document.querySelector(selector));

  // One slider is away from the saved settings at a time, since only those frames were solved.
  function show(moved, index, draw = drawFits) {
    const isAway = Boolean(moved) && moved.values[index] !== moved.value;
    sliders.forEach((slider, i) => controls[i].show(slider, slider === moved ? slider.values[index] : slider.value));
    draw({ ...profiles, panels: isAway ? moved.frames[index] : profiles.panels, room: () => 440 });
    if (!sliders.length) return;
    reset.hidden = !isAway;
    status.textContent = isAway
      ? `Exact fits with ${moved.label} at ${moved.shown[index]}. The rest of this report keeps the saved settings.`
      : "Drag a slider. Each moves alone, from the saved settings.";
  }

  controls.forEach(({ root, input }, i) => {
    document.querySelector(".fused-sliders").append(root);
    input.oninput = () => show(sliders[i], input.valueAsNumber, drawFits.quickly);
    input.onchange = input.onpointerup = () => show(sliders[i], input.valueAsNumber);
  });
  if (reset) reset.onclick = () => show();

  // A browser prints charts as they stand, so they are drawn again at the paper's width and colours.
  function drawAll({ type } = {}) {
    const printing = type === "beforeprint";
    document.documentElement.classList.toggle("printing", printing);
    document.body.style.width = printing ? PAPER_WIDTH : "";
    if (printing) document.querySelector("details.doubts")?.setAttribute("open", "");
    redraws.forEach((redraw) => redraw());
    show();
  }
  for (const type of ["beforeprint", "afterprint"]) addEventListener(type, drawAll);
  matchMedia("(prefers-color-scheme: dark)").onchange = () => document.body.style.width || drawAll();
  drawAll();
}
