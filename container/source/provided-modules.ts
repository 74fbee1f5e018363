/** The exports that scanned code gets for `beanhost`: always the running copy. Filled in by the entry point. */
export const providedModules = new Map<string, object>();
