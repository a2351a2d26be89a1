// Keeps an open list, or a field that is being typed in, where it is on the screen.
//
// The courier asks for no new run meanwhile, but one may already be on its way, and what it adds
// above would push the control out of sight.
function keepSteady() {
  let held = null;
  let isOurScroll = false;
  const depth = ({ field, main }) => field.getBoundingClientRect().top + main.scrollTop;

  const observer = new ResizeObserver(() => {
    if (!held?.field.isConnected) return;
    const moved = depth(held) - held.depth;
    held.depth += moved;
    if (Math.abs(moved) < 1 || !(hub.typing || held.field.ariaExpanded === "true")) return;
    const before = held.main.scrollTop;
    held.main.scrollTop += moved;
    isOurScroll ||= held.main.scrollTop !== before;
  });

  function release() {
    observer.disconnect();
    held?.main.style.removeProperty("overflow-anchor");
    held = null;
  }

  function hold({ target: field }) {
    release();
    const main = field.closest?.("[data-testid=stMain]");
    if (!main || !field.matches("[role=combobox], [type=text], [type=number]")) return;
    held = { field, main, depth: depth({ field, main }) };
    main.style.overflowAnchor = "none"; // or the browser might move it a second time
    for (let box = field.parentElement; box !== main; box = box.parentElement) observer.observe(box);
  }

  // A list that is drawn again makes up focus events, just when its place must be remembered.
  document.addEventListener("focusin", (event) => event.isTrusted && hold(event), true);
  document.addEventListener("focusout", (event) => event.isTrusted && release(), true);
  // Streamlit closes its lists at any scroll.
  window.addEventListener("scroll", (event) => {
    if (isOurScroll && event.target === held?.main) event.stopImmediatePropagation();
    isOurScroll = false;
  }, true);
}
