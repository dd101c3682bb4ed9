// Results that the server must not keep, such as a fit to the user's counts, which data/kept_fit.js also stores.
// They bring their figures in every look: see callbacks/views/figure_themes.py.
export const kept = new Map(); // by panel: as in `shown` of panels.js, with its frame and parts

// A copy, since Plotly writes into the figures that it gets.
export function inLook(parts, look) {
  const copy = structuredClone(parts);
  for (const id of Object.keys(copy).filter((each) => `${each}-looks` in copy)) {
    const { data, layout } = copy[`${id}-looks`][look];
    const traces = copy[id].figure.data.map(({ x, y }, index) => ({ ...data[index], x, y }));
    copy[id] = { figure: { data: traces, layout } };
    delete copy[`${id}-looks`];
  }
  return copy;
}
