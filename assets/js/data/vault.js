// The user's files, what was read from them, and their fits, kept in this browser.
const STORE = "cases";

function database() {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("epilag-cases", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
}

let opened;

async function transact(mode, use) {
  const transaction = (await (opened ??= database())).transaction(STORE, mode);
  const request = use(transaction.objectStore(STORE));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

export function recall(key) {
  return transact("readonly", (store) => store.get(key)).catch(() => null);
}

// Null forgets. It fails where storage is blocked or full.
export function keep(key, record) {
  return transact("readwrite", (store) => (record ? store.put(record, key) : store.delete(key)));
}
