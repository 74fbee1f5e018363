/** What the database cannot hold may come with a paste, and must not keep the rest from being saved. */
export function storable(text: string): string {
  return text.replaceAll('\0', '\ufffd').replace(/\p{Surrogate}/gu, '\ufffd');
}
