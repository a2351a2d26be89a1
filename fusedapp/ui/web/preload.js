export default function ({ data }) {
  fetchPlotly(data.address);
}
