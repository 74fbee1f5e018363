/**
 * A 64-bit hash that tells changed or damaged bytes from the original. It is no defence against forgery, and needs none:
 * whoever can write the cache can write the plugins too. `node:crypto` would cost more to load than all that this hashes.
 */
export function hashBytes(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const { length } = bytes;
  let a = 0x9e3779b9 ^ length;
  let b = 0x7f4a7c15;
  for (let at = 0; at < length; at += 4) {
    const word = at + 4 <= length ? view.getInt32(at, true) : bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
    a = Math.imul(a ^ word, 0x85ebca6b);
    a ^= a >>> 15;
    b = Math.imul(b + word, 0xc2b2ae35);
    b ^= b >>> 13;
  }
  return (a >>> 0).toString(16).padStart(8, '0') + (b >>> 0).toString(16).padStart(8, '0');
}

export function hashText(text: string): string {
  return hashBytes(Buffer.from(text));
}
