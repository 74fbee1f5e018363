/**
 * Stores a class, an interface or an object type in one column. List it in `typeHandlers` of `@MapperScan`.
 * Neither method is called for NULL.
 */
export interface TypeHandler<Value, Stored extends string | number | bigint | boolean | Date | Uint8Array> {
  toColumn(value: Value): Stored;
  fromColumn(stored: Stored): Value;
}

/** A `T` that is stored as JSON text in one column. Any `T` can be assigned to it. */
// An intersection, since a plain alias would be read as the `T` that it stands for.
export type Json<T> = T & NonNullable<unknown>;
