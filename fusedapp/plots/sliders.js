// A slider's controls, which the app and the report share. See sliders.py.

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function sliderControl(id, { label, help }) {
  const input = element("input", { type: "range", id, min: 0, step: 1 });
  const output = element("span", { className: "fused-value" });
  const tip = element("span", { className: "fused-tip", id: `${id}-help`, role: "tooltip" }, help);
  const hint = element("span", { className: "fused-hint", tabIndex: -1, ariaHidden: "true" }, "?");
  const head = element("div", {}, element("label", { htmlFor: id }, label), hint, tip, output);
  const track = element("div", {}, input);
  input.setAttribute("aria-describedby", tip.id);
  function show({ values, shown }, value) {
    const index = values.indexOf(value);
    input.max = values.length - 1;
    if (index < 0) return;
    input.value = index;
    input.style.setProperty("--share", `${(100 * index) / input.max}%`);
    input.ariaValueText = output.textContent = shown[index];
  }
  return { root: element("div", { className: "fused-slider" }, head, track), track, input, show };
}
