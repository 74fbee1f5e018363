// It must listen from the moment that beanhost is imported, which may be long before a loader is.
import './running/decorated-classes';

/** The exports that scanned code gets for `beanhost`: always the running copy. Filled in by the entry point. */
export const providedModules = new Map<string, object>();
