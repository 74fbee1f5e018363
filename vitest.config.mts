import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (file: string): string => fileURLToPath(new URL(file, import.meta.url));

export default defineConfig({
  oxc: { decorator: { legacy: true, emitDecoratorMetadata: true } },
  resolve: {
    alias: [
      { find: /^beanhost$/, replacement: source('container/index.ts') },
      { find: /^beanhost\/plugin$/, replacement: source('main/host/plugin-api/index.ts') },
      { find: /^beanhost\/host$/, replacement: source('main/host/index.ts') },
      { find: /^beanhost\/testing$/, replacement: source('main/host/testing/index.ts') },
    ],
  },
  test: {
    include: ['tests/**/*.test.ts'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    // Vitest would keep one core for itself, which on two cores is half. Many tests spend their time waiting.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
  },
});
