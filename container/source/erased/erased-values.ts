import type { SourceFile } from '../files/source-file';
import type { Designs } from '../summary';
import type { ConstEnums } from './const-enums';
import type { DesignValues, Locals } from './design-values';

/** The values that `tsc` takes from types and writes into its output. Compiled code asks for them as it runs. */
export interface ErasedValues {
  readonly designs: DesignValues;
  readonly enums: ConstEnums;
}

/** What one module has under the name `ERASED`. */
export class ModuleErasures {
  /** `link` gives nothing once the module has been unloaded. */
  constructor(private readonly link: () => { readonly file: SourceFile; readonly erased: ErasedValues } | undefined) {}

  metadata(designs: Designs, locals: Locals, isWanted: boolean): (target: object, key?: string) => void {
    return (target, key) => {
      const link = this.link();
      link?.erased.designs.define(link.file, designs, locals, isWanted, target, key);
    };
  }

  global(name: string): unknown {
    const link = this.link();
    return name in globalThis ? Reflect.get(globalThis, name) : link?.erased.enums.global(link.file, name);
  }
}
