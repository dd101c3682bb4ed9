// Results that the server must not keep, such as a fit to the user's counts. They last until
// the page is closed or loaded again, and bring their figure in every look: see callbacks/views/figure_themes.py.
export const kept = new Map(); // by panel: as in `shown` of panels.js, with its frame and parts

// A copy, since Plotly writes into the figures that it gets.
export function inLook(name, parts, look) {
  const { [`${name}-looks`]: looks, ...copy } = structuredClone(parts);
  if (!looks) return copy; // a refusal has no figure
  const { data, layout } = looks[look];
  const traces = copy[name].figure.data.map(({ x, y }, index) => ({ ...data[index], x, y }));
  return { ...copy, [name]: { figure: { data: traces, layout } } };
}
