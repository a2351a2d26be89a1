// Call `used(key)` when the user flips one of these Streamlit switches or presses one of these
// buttons. Returns the function that stops watching.
//
// Switches fire no change event, so their state is compared before and after the user's action.
function watchWidgets(keys, used) {
  const watching = new AbortController();
  const stateOf = (widget) => [...widget.querySelectorAll("input")].map((input) => input.checked).join();
  let touched = null;

  function before({ target }) {
    const widgetFor = (key) => target.closest?.(`[class*="st-key-${key.replace(/[^\w-]/g, "-")}"]`);
    const key = keys().find(widgetFor);
    touched = key && { key, widget: widgetFor(key), state: stateOf(widgetFor(key)) };
  }

  function after({ target, type }) {
    const action = touched;
    if (!action) return;
    const pressed = type === "click" && action.widget.contains(target.closest(".stButton button"));
    setTimeout(() => {
      if (action !== touched || !(pressed || stateOf(action.widget) !== action.state)) return;
      touched = null;
      used(action.key);
    });
  }

  const listeners = { pointerdown: before, keydown: before, click: after, keyup: after };
  for (const [type, listener] of Object.entries(listeners)) {
    document.addEventListener(type, listener, { capture: true, signal: watching.signal });
  }
  return () => watching.abort();
}
