// Bring the tabs into view when one is opened, and a link's section when the page is.
const HOLD_MS = 4000; // charts arrive late and push the section down, so it is followed for a while

export default function ({ data, parentElement }) {
  const own = (parentElement.fused ??= { watching: new AbortController() });
  const show = (key) => document.querySelector(`.st-key-${key}`)?.scrollIntoView({ block: "start" });
  const release = () => clearInterval(own.timer);
  if (!own.listening) {
    own.listening = true;
    const options = { capture: true, passive: true, signal: own.watching.signal };
    const opened = ({ target }) => target.closest?.(`.st-key-${data.tabs} [role=tab]`) && show(data.tabs);
    for (const type of ["wheel", "pointerdown", "keydown"]) document.addEventListener(type, release, options);
    for (const type of ["click", "keyup"]) document.addEventListener(type, opened, options);
  }
  if (data.target && !own.timer) {
    own.timer = setInterval(() => show(data.target), 100);
    setTimeout(release, HOLD_MS);
  }
  return () => {
    release();
    own.watching.abort();
    delete parentElement.fused;
  };
}
