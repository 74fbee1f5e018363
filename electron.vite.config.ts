import { resolve } from 'node:path';
import { defineConfig } from 'electron-vite';
import { freeDoors } from './build/free-doors.mjs';

const source = (path: string): string => resolve(__dirname, path);

// The targets are those of Electron 25, the oldest that is supported.
export default defineConfig({
  main: {
    plugins: [freeDoors],
    build: {
      target: 'node18',
      rollupOptions: {
        input: { index: source('main/electron/app.ts') },
        output: { format: 'cjs', chunkFileNames: '[name]-[hash].js' },
      },
    },
  },
  preload: {
    build: {
      target: 'node18',
      rollupOptions: { input: { index: source('main/electron/preload.ts') }, output: { format: 'cjs' } },
    },
  },
  renderer: {
    root: source('renderer'),
    oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
    build: {
      target: 'chrome114',
      minify: true,
      license: { fileName: 'LICENSES.md' },
      modulePreload: { polyfill: false },
      rollupOptions: {
        // `view` is served to plugins' pages as `beanhost/view`, so it keeps its name and its exports.
        input: { index: source('renderer/index.html'), view: source('renderer/view/index.ts') },
        preserveEntrySignatures: 'strict',
        output: { entryFileNames: ({ name }) => (name === 'view' ? 'view.js' : 'assets/[name]-[hash].js') },
      },
    },
  },
});
