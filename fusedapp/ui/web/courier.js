// Carries a live chart's requests for frames to the server, and the frames back.
export default function ({ data, setTriggerValue }) {
  const send = (request) => setTriggerValue("request", request);
  hub.couriers[data.id] = send;
  if (data.number) hub.charts[data.id]?.receive(data);
  return () => {
    if (hub.couriers[data.id] === send) delete hub.couriers[data.id];
  };
}
