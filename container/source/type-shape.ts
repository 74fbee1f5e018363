import { callbackMethods, isCallbackMethod } from '../metadata/callbacks';
import { checksumOf } from './cache/checksum';
import { isOffered, SHAPE_KEYS, type Outline, type TypeOutline, type TypeShape } from './summary';

/** What shapes depend on besides the source. One that was stored under another tag may lack a callback. */
export const shapeTag = (): string => String(checksumOf(Buffer.from([...callbackMethods].join())));

export function shapeOf(type: TypeOutline, outline: Outline): TypeShape {
  const methods = type.methods?.filter(isCallbackMethod);
  return {
    ...Object.fromEntries(SHAPE_KEYS.map((key) => [key, type[key]])),
    methods: methods?.length ? methods : undefined,
    offered: isOffered(type, outline) || undefined,
  };
}
