import { Gunzip } from 'fflate';

/** So small that one slice cannot unpack to much more than a megabyte. */
const SLICE_BYTES = 1024;

/** Undefined if `packed` is not gzip, or holds more than `mostBytes`. */
export function gunzip(packed: Buffer, mostBytes = Infinity): Buffer | undefined {
  const pieces: Buffer[] = [];
  let length = 0;
  const unpacker = new Gunzip((piece) => {
    length += piece.length;
    pieces.push(Buffer.from(piece));
  });
  try {
    for (let at = 0; at < packed.length && length <= mostBytes; at += SLICE_BYTES) {
      const end = at + SLICE_BYTES;
      unpacker.push(packed.subarray(at, end), end >= packed.length);
    }
  } catch {
    return undefined;
  }
  return length <= mostBytes ? Buffer.concat(pieces) : undefined;
}
