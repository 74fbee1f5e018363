// The modules that are not JavaScript.
import { parseJson } from '../../base/text/json';
import { readBytes } from '../files/read-source';
import { isDeclarationName, type SourceFile } from '../files/source-file';
import { newEsExports } from './interop';
import type { ModuleLink } from './module-link';
import { loadNativeModule } from './native-modules';

interface WebAssemblyApi {
  readonly Module: { new (bytes: Uint8Array): object; imports(module: object): { module: string }[] };
  readonly Instance: new (module: object, imports: object) => { exports: object };
}

export const isDataModule = (path: string): boolean => /\.(?:json|node|wasm)$/.test(path) || isDeclarationName(path);

/** As in Node: the modules that it imports are found as an ES module's are, and its exports are those of its instance. */
function instantiate(path: string, link: ModuleLink): object {
  const { Module, Instance } = (globalThis as unknown as { WebAssembly: WebAssemblyApi }).WebAssembly;
  const module = new Module(readBytes(path));
  const imports = Object.fromEntries(Module.imports(module).map(({ module: name }) => [name, link.asNamespace(link.get(name), 'static')]));
  return Object.assign(newEsExports(true), new Instance(module, imports).exports);
}

export function exportsOfData({ path }: SourceFile, jsonText: () => string, link: () => ModuleLink): unknown {
  if (path.endsWith('.json')) return parseJson(jsonText(), path);
  if (path.endsWith('.node')) return loadNativeModule(path);
  return path.endsWith('.wasm') ? instantiate(path, link()) : {};
}
