// A chart is drawn when it comes near the screen, so that those below never hold up the first.
export default function ({ data, parentElement, setStateValue }) {
  const own = (parentElement.fused ??= {});
  own.figure = data.figure;
  parentElement.style.minHeight = `${data.figure.layout?.height ?? data.figure.spec?.height ?? 0}px`;
  const show = () => own.update?.(own.figure);
  if (!own.watch) {
    const looked = (entries) => (own.isNear = entries.at(-1).isIntersecting) && show();
    own.watch = new IntersectionObserver(looked, { root: parentElement.closest("[data-testid=stMain]"), rootMargin: "120px" });
    own.watch.observe(parentElement);
    own.beforePrint = () => (own.isNear = true) && show();
    window.addEventListener("beforeprint", own.beforePrint);
  }
  withPlotly(data.plotly, parentElement, () => setStateValue("stranded", Date.now()), (Plotly) => {
    own.update ??= mountFigure(Plotly, parentElement.appendChild(document.createElement("div")), () => own.isNear);
    show();
  });
  return () => {
    own.update?.remove();
    own.watch.disconnect();
    own.watch = null;
    window.removeEventListener("beforeprint", own.beforePrint);
  };
}
