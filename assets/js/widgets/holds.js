// Marks containers with what they hold, as `data-holds="refusal"`, for the style sheets.
// CSS's :has() could tell by itself, but around a plot it restyles the page at every redraw.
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
    fit: "#fit-key > *",
  },
  ".card > div": { plot: ".plot", inapplicable: ".inapplicable" },
};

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
  new MutationObserver((changes) => changes.some(isOutsidePlots) && mark()).observe(
    document.querySelector("main"),
    { childList: true, subtree: true },
  );
}
