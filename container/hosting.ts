// All that `main/` may take from the container besides its public names. Nothing here is a promise to users.

// Problems, and what was thrown.
export { nearMatches } from './base/errors/near-matches';
export { asOneProblem, formatPosition, formatProblem, type PassedOver, type PathStep } from './base/errors/problem';
export { describeThrown, framesOf, positionInStack, problemOf } from './base/errors/thrown';

// Time, graphs, paths and text.
export { now } from './base/clock';
export { connectedGroups, cycleThrough, dependencyOrder } from './base/graph';
export { assumeInspector, isUnderInspector } from './base/inspector';
export { isFile, isFolder, isWithin, statOf, toFilePath } from './base/paths';
export { parseJson } from './base/text/json';
export { lineAt } from './base/text/lines';
export { decodeText, readText } from './base/text/read-text';

// Running a context for owners, and hearing what happens in it.
export { READS_EVERYTHING } from './context/factory-processors';
export { internalsOf, type ContextInternals, type SelectedBean } from './context/internals';
export type { LiveChange } from './context/live-change';
export type { OwnerSpec } from './owners/owners';
export type { DefinitionChange } from './definitions/bean-definition';
export { currentLedger, runInLedger, stopFollowingLedgers } from './owners/current';
export { Ledger, type Dispose } from './owners/ledger';
export {
  RestartNeeded, type BeanDescription, type ContainerEvent, type Failure, type RemadeBean, type SkippedBean, type Supervisor,
} from './owners/supervisor';

// The host's own annotations, and the members that carry them.
export { AnnotationCheck } from './features/annotation-checks/annotation-check';
export {
  ANYTHING, either, exactly, listOf, NUMBER, optionsOf, SWITCH, TEXT, type Expectation,
} from './features/annotation-checks/expectations';
export { containerRules, type Rules } from './features/annotation-checks/rules';
export { hasAnnotatedMembers, readAnnotatedMembers } from './lookup/injected-members';
export { ModulePending, pendingModuleOf } from './metadata/module-pending';
export { byAnnotations } from './metadata/annotated';
export { builtIn } from './metadata/annotations/define';
export { NONE, withoutNothing } from './metadata/types';

// Reading owners' source: the loader, its graph of files, and what a file says.
export { SourceLoader, type SourceLoaderOptions } from './source/source-loader';
export type { ModuleCode, ModuleGlobals, ModuleHost } from './source/running/module-host';
export { hasNativeModuleIn, replacedNativeModules } from './source/running/native-modules';
export type { ModuleGraph } from './source/module-graph';
export type { OwnerPlace, SourceOwner } from './source/files/source-owner';
export type { SourceFile } from './source/files/source-file';
export { splitSpecifier } from './source/files/packages';
export { isFrameworkName, moduleNotFound } from './source/files/resolver';
export { filesOfTsconfig } from './source/files/tsconfig-reader';
export type { TsconfigRecord } from './source/files/tsconfigs';
export { isTypeScript } from './source/parsing/swc';
export { isDecorated, problemIn, type ImportSummary, type Outline, type TypeShape } from './source/summary';
export { shapeOf, shapeTag } from './source/type-shape';

// Tools that need no loader.
export { Pack } from './source/cache/pack';
export { writeComponentsIndex } from './source/index-writer';
export { compileToEsModule } from './source/parsing/es-module';
