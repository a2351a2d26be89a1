// What the components of a page share: one copy of plotly.js, and a line from each live chart to
// its courier.
const hub = (window.fusedapp ??= { charts: {}, couriers: {} });

function loadScript(url) {
  return new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), { src: url });
    script.onload = script.onerror = () => resolve(window.Plotly);
    document.head.append(script);
  });
}

function fetchPlotly(address) {
  // Against the address that the page was loaded from, as Streamlit finds its own files.
  const base = performance.getEntriesByType("navigation")[0]?.name ?? location.href;
  return (hub.plotly ??= address && loadScript(new URL(address, base)));
}

// Calls `use(Plotly)`, or says in `place` that it cannot. Where the server does not serve
// plotly.js, `stranded()` asks for it to be sent with the page.
async function withPlotly({ address, source }, place, stranded, use) {
  if (source && !hub.wasSent) {
    hub.wasSent = true;
    hub.plotly = loadScript(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
  }
  const Plotly = await fetchPlotly(address);
  place.querySelector(".fused-failure")?.remove();
  if (Plotly) return use(Plotly);
  const textContent = "The chart's script, plotly.js, has not loaded. Reload the page. If that does not help, a proxy or a content blocker may be holding it back.";
  place.append(Object.assign(document.createElement("p"), { className: "fused-failure", role: "alert", textContent }));
  if (hub.wasSent || performance.now() < hub.askAgainAt) return;
  hub.askAgainAt = performance.now() + 5000;
  stranded();
}
