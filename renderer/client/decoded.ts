/** What is large and plain is sent as JSON. */
export function decoded<T extends object>(sent: T | string): T {
  return typeof sent === 'string' ? JSON.parse(sent) : sent;
}
