// Elements from the server's components, without Dash. A string only ever becomes text.

const ATTRIBUTES = new Map([
  ["className", "class"],
  ["htmlFor", "for"],
]);
const ONLY_FOR_DASH = ["children", "disable_n_clicks", "key"];

/** @param {string} id */
function graph(id) {
  const outer = Object.assign(document.createElement("div"), { id, className: "dash-graph" });
  outer.append(Object.assign(document.createElement("div"), { className: "js-plotly-plot" }));
  return outer;
}

/** @param {import("./content.js").Markup} markup @returns {(Element | string)[]} */
export function rendered(markup) {
  if (Array.isArray(markup)) return markup.flatMap(rendered);
  if (typeof markup !== "object" || !markup) return [String(markup ?? "")].filter(Boolean);
  const { type, props } = markup;
  if (type === "Graph") return [graph(props.id)];
  const made = document.createElement(type);
  for (const [name, value] of Object.entries(props)) {
    if (ONLY_FOR_DASH.includes(name) || value === null || value === false) continue;
    made.setAttribute(ATTRIBUTES.get(name) ?? name, value === true ? "" : value);
  }
  made.append(...rendered(props.children));
  return [made];
}

/** @param {Element} place @param {import("./content.js").Markup} markup */
export function fill(place, markup) {
  place.replaceChildren(...rendered(markup));
}
