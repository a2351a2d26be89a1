export default function ({ data, parentElement }) {
  const own = (parentElement.fused ??= {});
  own.figure = data.figure;
  parentElement.style.minHeight = `${data.figure.layout?.height ?? 0}px`;
  loadPlotly(data.plotly).then((Plotly) => {
    own.update ??= mountFigure(Plotly, parentElement.appendChild(document.createElement("div")));
    own.update(own.figure);
  });
  return () => own.update?.remove();
}
