import type { Class } from 'beanhost';
import { messageOf } from '../sql/site';
import type { Declaration } from './declarations';
import type { Shape } from './shapes';

type Properties = Record<string, unknown>;

/**
 * For a row type that is a class: makes an instance from the values of its properties. `supplied` are the parameters among them.
 * The class's module runs when the first row is read.
 */
export function planInstance(
  shape: Shape,
  supplied: ReadonlySet<string>,
  { site, warn }: Declaration,
): ((values: Properties) => object) | undefined {
  if (shape.kind !== 'row' || !shape.rowClass) return undefined;
  const { rowClass } = shape;
  const { parameters = [] } = shape.layout();
  const lacking = parameters.find(([name, { optional }]) => !optional && !supplied.has(name));
  if (lacking) {
    warn(site.error('row-not-constructed',
      `makes a ${shape.text} without its constructor and its defaults: no column supplies "${lacking[0] || '{...}'}".`,
      'select a column for each parameter of the constructor, or give the parameter a default.'));
  }
  const names = parameters.map(([name]) => name);
  const fields = new Set(rowClass.fields.map(({ name }) => name));
  const load = (): Class => {
    try {
      return rowClass.loadClass();
    } catch (error) {
      // Only running a package tells whether its type is a class.
      if (shape.isUnreadable) return Object;
      throw error;
    }
  };
  let type: Class | undefined;
  return (values) => {
    type ??= load();
    try {
      if (lacking) return Object.assign(Object.create(type.prototype), values);
      const instance = Reflect.construct(type, names.map((name) => (supplied.has(name) ? values[name] : undefined))) as Properties;
      for (const name in values) {
        // What the constructor has made of its argument stays.
        if (!supplied.has(name) || (fields.has(name) && instance[name] === undefined)) instance[name] = values[name];
      }
      return instance;
    } catch (error) {
      throw site.error('bad-result', `could not make a ${shape.text} of a row: ${messageOf(error)}`,
        'correct the data or the class.', error);
    }
  };
}
