// The user's one or two series: kept in this browser, or brought by a link.
import { fragmentValue, setFragmentValue } from "../core/address.js";
import { packed, unpacked } from "../core/fragment.js";
import { refresh } from "../core/session.js";
import { state } from "../core/state.js";
import { toast } from "../core/toast.js";
import { keep, recall } from "./vault.js";

/**
 * As callbacks/state/cases.py reads it. The first series carries the second.
 * @typedef {{name: string, times?: unknown[], values?: unknown[], kind?: string | null, also?: Series}} Series
 */
/**
 * A file, the answers about it, and the series and the parts that they gave.
 * @typedef {{name: string, content?: string, options?: object, kind?: string | null, isFile?: boolean, series?: Series, parts?: object}} Loaded
 */
/**
 * @typedef {object} Source
 * @property {string} key in storage
 * @property {string} id how the ids of its elements start
 * @property {Loaded | null} own
 * @property {Series | null} linked from a link. It leaves the user's own in storage
 * @property {Loaded | null} reading what will be `own`, once the server has read it
 * @property {string} refusal
 */

const KEY = "cases"; // in the address's fragment
const DAMAGED = { name: "counts that were cut short or changed" };

/** @type {Source[]} */
export const [first, second] = [
  { key: "own", id: "cases" },
  { key: "second", id: "second" },
].map((names) => ({ ...names, own: null, linked: null, reading: null, refusal: "" }));

/** @param {Source} source @returns {Series | null} */
const ownSeries = ({ own }) => (own?.series ? { ...own.series, kind: own.kind } : null);

/** Nothing of the user's own goes with a link's counts. @param {Source} source */
export const ownOnShow = (source) => (first.linked ? null : source.own);

/** @param {Source} source */
export const seriesOf = (source) => (first.linked ? source.linked : ownSeries(source));

/** @param {(source: Source) => Series | null} of */
function both(of) {
  const [one, also] = [of(first), of(second)];
  return one && also ? { ...one, also } : one;
}

/** For the script, which reads a file by its name. @param {Source} source */
function withFile(source) {
  const [series, own] = [seriesOf(source), ownOnShow(source)];
  return series && { ...series, file: own?.isFile ? { name: own.name, options: own.options } : null };
}

function publish() {
  const sharesCases = fragmentValue(KEY) !== null;
  Object.assign(state, { cases: both(seriesOf), casesWithFiles: both(withFile), sharesCases });
  if (document.querySelector(".stage.data")) refresh();
}

/** @param {boolean} isShared */
export function share(isShared) {
  setFragmentValue(KEY, isShared ? packed(both(seriesOf)) : null);
  publish();
}

/** @param {Source} source @param {Loaded | null} own */
function store(source, own) {
  source.own = own;
  keep(source.key, own).catch(() => own && toast("This browser cannot store the data, so a reload will lose it."));
}

/**
 * Other counts need a new consent before they go into a link.
 * @param {Source} source
 * @param {Loaded} own
 */
export function replace(source, own) {
  if (source === first && (first.linked || own.content !== first.own?.content)) store(second, null);
  // A link's counts become the user's own once they add to them.
  const { linked } = first;
  if (source === second && linked) store(first, { name: linked.name, series: linked, kind: linked.kind });
  first.linked = second.linked = null;
  store(source, own);
  share(false);
}

/** The second series goes with the first. @param {Source} source */
export function remove(source) {
  const isLinked = Boolean(first.linked);
  for (const each of new Set([source, second])) {
    if (isLinked) each.linked = null;
    else store(each, null);
  }
  share(source === second && state.sharesCases);
}

/** @param {Source} source @param {string} kind */
export function setKind(source, kind) {
  if (source.linked) source.linked = { ...source.linked, kind };
  else if (source.own) store(source, { ...source.own, kind });
  share(state.sharesCases);
}

function followLink() {
  const text = fragmentValue(KEY);
  const isOthers = text !== null && text !== packed(both(ownSeries));
  // Damaged counts stand as damaged, or the user's own would pass for those of the link.
  const { also, ...series } = { ...DAMAGED, ...(isOthers && unpacked(text)) };
  first.linked = isOthers ? series : null;
  second.linked = also ? { ...DAMAGED, ...also } : null;
  publish();
}

export async function recallSources() {
  const stored = await Promise.all([recall(first.key), recall(second.key)]);
  if (!first.own && stored[0]) [first.own, second.own] = [stored[0], stored[1] ?? null];
  addEventListener("popstate", followLink);
  followLink();
}
