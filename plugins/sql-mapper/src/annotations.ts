import { defineAnnotation } from 'beanhost';

/** Marks a class for `@MapperScan` to implement, optionally with its bean's name. */
export const Mapper = defineAnnotation<{ value?: string }>('Mapper', { targets: ['class'] });

/** A query. The declared return type picks many rows, one row or one value. */
export const Select = defineAnnotation<{ value: string }>('Select', { targets: ['field', 'method'] });

/** An insert. Declared as `number` or `bigint` it gives the new row's id. */
export const Insert = defineAnnotation<{ value: string }>('Insert', { targets: ['field', 'method'] });

/** An update. Declared as `number` it gives the count of changed rows, and as `boolean` whether there was one. */
export const Update = defineAnnotation<{ value: string }>('Update', { targets: ['field', 'method'] });

/** A delete. Declared as `number` it gives the count of deleted rows, and as `boolean` whether there was one. */
export const Delete = defineAnnotation<{ value: string }>('Delete', { targets: ['field', 'method'] });

/** The name that `#{...}` knows a method's parameter by, for compiled code whose own names cannot be read. */
export const Param = defineAnnotation<{ value: string }>('Param', { targets: ['parameter'] });

/** Runs a method, or each method of a class, in a transaction that is rolled back if it throws or rejects. */
export const Transactional = defineAnnotation('Transactional', { targets: ['class', 'field', 'method'] });
