// Carries a live chart's requests for frames to the server, and the frames back.
//
// Streamlit would merge a request with a click made at the same moment, and then rerun only the
// courier. So requests wait while the user is busy with anything but the live chart.
const QUIET_MS = 300;

if (hub.busyUntil === undefined) {
  hub.busyUntil = 0;
  keepSteady();
  for (const type of ["pointerdown", "pointerup", "pointercancel", "click", "keydown"]) {
    const note = ({ target }) => {
      const wait = type === "pointerdown" ? 10 * QUIET_MS : QUIET_MS;
      if (!target.closest?.(".fused-live")) hub.busyUntil = performance.now() + wait;
    };
    document.addEventListener(type, note, true);
  }
  // A new run of the page would wipe what is half typed, or close an open list.
  document.addEventListener("input", ({ target }) => (hub.typing = !["range", "radio", "checkbox", "file"].includes(target.type)), true);
  document.addEventListener("focusout", ({ isTrusted }) => (hub.typing &&= !isTrusted), true);
  document.addEventListener("keydown", ({ key }) => (hub.typing &&= key !== "Enter" && key !== "Escape"), true);
}

export default function ({ data, setTriggerValue }) {
  // False if the request has to wait.
  function send(request) {
    if (performance.now() < hub.busyUntil) return false;
    if (request.poll && (hub.typing || document.querySelector("[role=listbox]"))) return false;
    send.now(request);
    return true;
  }
  send.now = (request) => setTriggerValue("request", request);
  hub.couriers[data.id] = send;
  if (data.number) hub.charts[data.id]?.receive(data);
  return () => {
    if (hub.couriers[data.id] === send) delete hub.couriers[data.id];
  };
}
