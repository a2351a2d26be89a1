export default function ({ data, parentElement, setStateValue }) {
  const own = (parentElement.fused ??= {});
  own.figure = data.figure;
  parentElement.style.minHeight = `${data.figure.layout?.height ?? 0}px`;
  withPlotly(data.plotly, parentElement, () => setStateValue("stranded", Date.now()), (Plotly) => {
    own.update ??= mountFigure(Plotly, parentElement.appendChild(document.createElement("div")));
    own.update(own.figure);
  });
  return () => own.update?.remove();
}
