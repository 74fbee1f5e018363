// Usage: node build/build.mjs [library] [types] [app]   builds the parts named, or all three
//        node build/build.mjs --if-stale                builds the parts that are missing or out of date
import { buildParts, buildStaleParts } from './parts.mjs';
import { main } from './project.mjs';

const args = process.argv.slice(2);
await main(() => (args.includes('--if-stale') ? buildStaleParts() : buildParts(args)));
