// A canvas does not write its resolution, and without that a document places a PNG at the wrong size.

const AFTER_HEADER = 33; // the signature, and the chunk that must come first
const METRES_AN_INCH = 0.0254;

/** The check that ends every chunk. @param {Uint8Array} bytes */
function crc32(bytes) {
  let sum = ~0;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
  }
  return ~sum >>> 0;
}

/**
 * @param {string} base64 a PNG file
 * @param {number} dotsAnInch
 */
export function withResolution(base64, dotsAnInch) {
  const file = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const chunk = new Uint8Array(21);
  const fields = new DataView(chunk.buffer);
  fields.setUint32(0, 9); // the length of its data
  chunk.set(new TextEncoder().encode("pHYs"), 4);
  for (const at of [8, 12]) fields.setUint32(at, Math.round(dotsAnInch / METRES_AN_INCH));
  chunk[16] = 1; // the unit is the metre
  fields.setUint32(17, crc32(chunk.subarray(4, 17)));
  return new Blob([file.subarray(0, AFTER_HEADER), chunk, file.subarray(AFTER_HEADER)]);
}
