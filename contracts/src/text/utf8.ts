const encoder = new TextEncoder();

/** Whether the text takes at most so many bytes in UTF-8. */
export function fitsInBytes(text: string, bytes: number): boolean {
  // No UTF-16 unit takes more than three bytes, so most text needs no encoding to tell.
  return text.length * 3 <= bytes || encoder.encode(text).length <= bytes;
}
