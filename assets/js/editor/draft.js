// What the user has typed, kept in this browser. Each tab has its own, and a new tab the latest.
const KEY = "epilag-draft-1";
const STORES = ["sessionStorage", "localStorage"];

// False if the browser allows no storage, or has no room.
export function keepDraft(draft, isLasting) {
  try {
    for (const store of isLasting ? STORES : STORES.slice(0, 1)) {
      window[store].setItem(KEY, JSON.stringify(draft));
    }
    return true;
  } catch {
    return false;
  }
}

// This tab's, then the latest of any tab. Either may be null.
export function keptDrafts() {
  return STORES.map((store) => {
    try {
      const draft = JSON.parse(window[store].getItem(KEY));
      return typeof draft?.text === "string" && typeof draft.code === "string" ? draft : null;
    } catch {
      return null;
    }
  });
}
