// The panel under Share: the link as a QR code, and the link for embedding.
import { element } from "../core/elements.js";
import { askFor } from "./exports.js";
import { currentAddress } from "../core/session.js";
import { onChange } from "../core/state.js";
import { toast } from "../core/toast.js";

const SVG = "http://www.w3.org/2000/svg";
const OWN_MACHINE = /^(localhost|127\.[\d.]+|\[::1\])$/;
let sharedAddress = null;

const panel = () => document.getElementById("sharing");

// A code for a view that has gone would mislead.
onChange(() => {
  if (sharedAddress && sharedAddress !== currentAddress() + location.hash) {
    sharedAddress = null;
    panel().togglePopover(false);
  }
});

function picture(rows) {
  const squares = rows.flatMap((row, y) =>
    [...row.matchAll(/1+/g)].map((run) => `M${run.index} ${y}h${run[0].length}v1h-${run[0].length}z`),
  );
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", `0 0 ${rows.length} ${rows.length}`);
  Object.assign(svg, { role: "img", ariaLabel: "QR code of the link" });
  svg.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", squares.join(""));
  return svg;
}

function copyRow(label, value) {
  const box = element("input", { type: "text", readOnly: true, value, onfocus: () => box.select() });
  async function onclick() {
    try {
      await navigator.clipboard.writeText(value);
    } catch {
      box.focus(); // on plain http only a selection can be copied
      if (!document.execCommand("copy")) return toast("Press Ctrl+C to copy it.");
    }
    toast("Copied.");
  }
  const button = element("button", { className: "button quiet", ariaLabel: `Copy: ${label}`, onclick }, "Copy");
  return element("div", { className: "copy" }, element("label", {}, label, box), button);
}

function enlarger() {
  const button = element("button", { className: "button quiet" }, "Enlarge the code");
  button.onclick = () => {
    button.textContent = panel().classList.toggle("is-large") ? "Shrink the code" : "Enlarge the code";
  };
  return button;
}

export async function showSharing(link) {
  sharedAddress = currentAddress() + location.hash;
  // Before the end mark, so that a link cut short still shows as that.
  const embedded = link.includes("&_embed=1") ? link : link.replace("&_end=", "&_embed=1&_end=");
  const frame = element("iframe", { src: embedded, title: document.title, width: "100%", height: 720 });
  const code = element("div", { className: "code" });
  const note = element("p", { role: "status" });
  const local = "This address works only on this computer. For a class, start epilag with --host 0.0.0.0 and open it by this computer's name.";
  Object.assign(panel(), { popover: "auto", role: "group", ariaLabel: "Share this view", className: "" });
  panel().replaceChildren(
    code,
    note,
    element("p", {}, OWN_MACHINE.test(location.hostname) ? local : ""),
    copyRow("Link without the controls", embedded),
    copyRow("HTML for a course page", frame.outerHTML),
  );
  panel().togglePopover(true);
  try {
    const reply = await askFor("code", link);
    note.textContent = reply.note;
    if (reply.rows.length) code.append(picture(reply.rows), enlarger());
    else code.remove();
  } catch (error) {
    code.remove();
    note.textContent = error.message;
  }
}
