const BYTES_A_CALL = 8192; // a call takes only so many arguments
export const MOST_FILE_BYTES = 4 * 64 * 1024 + 4; // the longest model or lesson, in UTF-32

/** @param {Uint8Array} bytes */
export function base64(bytes) {
  let text = "";
  for (let start = 0; start < bytes.length; start += BYTES_A_CALL) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(start, start + BYTES_A_CALL));
  }
  return btoa(text);
}

/** @param {Blob} blob */
export async function base64Of(blob) {
  return base64(new Uint8Array(await blob.arrayBuffer()));
}
