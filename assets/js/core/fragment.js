// The part of the address after "#". It is written as URL parameters, and never sent to a server.
export function fragmentValue(key) {
  return new URLSearchParams(location.hash.slice(1)).get(key);
}

// Null takes the key out. Other keys stay exactly as they are written.
export function setFragmentValue(key, text) {
  const pairs = location.hash.slice(1).split("&").filter((pair) => pair && pair.split("=")[0] !== key);
  if (text !== null) pairs.push(`${key}=${encodeURIComponent(text)}`);
  const hash = pairs.length ? `#${pairs.join("&")}` : "";
  history.replaceState(null, "", location.pathname + location.search + hash);
}

// JSON as base64url, which mail and chat programs leave alone.
export function packed(value) {
  const bytes = new TextEncoder().encode(JSON.stringify(value));
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

// Null if the text is damaged or cut short.
export function unpacked(text) {
  try {
    const bytes = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return null;
  }
}
