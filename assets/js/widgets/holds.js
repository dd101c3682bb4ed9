// Marks containers with what they hold, as `data-holds="refusal"`, for the style sheets.
// CSS's `:has` is too new for some browsers, and around a plot it restyles the page at every redraw.
const CONTENTS = {
  html: {
    lessons: ".stage.lessons",
    papers: ".stage.papers",
    reading: ".stage.lessons, #paper-title:not(.is-worksheet)",
    worksheet: ".is-worksheet",
    strip: ".strip",
  },
  ".card": {
    plot: ".plot",
    refusal: ".refusal",
    inapplicable: ".inapplicable",
    table: "table",
    fit: "#fit-caption > *",
  },
  ".stage.data": { edge: "#fit-caption [data-charted]", both: "#fit-caption [data-both]" },
  ".card > div": { plot: ".plot", inapplicable: ".inapplicable" },
  ".summary, aside": { folded: ":is(#verdict-fold, #tray-fold)[aria-expanded=false]" },
  "#controls": { assumed: "[data-assumed]", "picked-assumed": "[data-picked][data-assumed]" },
  "#cases-summary, #second-summary": { damaged: ":scope > .notice:first-child" },
  "#cases-doubts, #second-doubts": { nothing: ":scope > :only-child:empty" },
  ".actions > .dropdown": { nothing: "#exports:empty" },
};
const ATTRIBUTES = ["aria-expanded", "data-assumed", "data-picked"];

function mark() {
  for (const [containers, contents] of Object.entries(CONTENTS)) {
    for (const container of document.querySelectorAll(containers)) {
      const held = Object.keys(contents).filter((name) => container.querySelector(contents[name]));
      if (container.dataset.holds !== held.join(" ")) container.dataset.holds = held.join(" ");
    }
  }
}

export function bindHolds() {
  const isOutsidePlots = ({ target }) => !target.closest(".plot");
  // Each step of a drag sets some attributes to what they were.
  const isNew = ({ target, attributeName, oldValue }) => !attributeName || target.getAttribute(attributeName) !== oldValue;
  new MutationObserver((changes) => changes.filter(isNew).some(isOutsidePlots) && mark()).observe(
    document.querySelector(".page"),
    { childList: true, subtree: true, attributeFilter: ATTRIBUTES, attributeOldValue: true },
  );
  mark();
}
