// Waiting for something that gives no notice.

/**
 * @param {() => unknown} isDone
 * @param {number} longestMs
 * @returns {Promise<boolean>} whether `isDone` came true in time
 */
export async function until(isDone, longestMs) {
  for (const start = performance.now(); !isDone(); ) {
    if (performance.now() - start > longestMs) return false;
    await new Promise((resume) => setTimeout(resume, 20));
  }
  return true;
}
