// What the components of a page share: one copy of plotly.js, and a line from each live chart to
// its courier.
const hub = (window.fusedapp ??= { charts: {}, couriers: {} });

function loadPlotly(url) {
  return (hub.plotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = url;
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      hub.plotly = null;
      reject(new Error("plotly.js did not load"));
    };
    document.head.append(script);
  }));
}
