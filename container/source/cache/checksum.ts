type Checksum = (bytes: Buffer) => number;

let crc32: Checksum | undefined;

/** Tells damaged bytes from those that were written. Node's own is many times quicker, and older Electrons lack it. */
export function checksumOf(bytes: Buffer): number {
  crc32 ??= (require('node:zlib') as { crc32?: Checksum }).crc32 ?? (require('buffer-crc32') as { unsigned: Checksum }).unsigned;
  return crc32(bytes);
}
