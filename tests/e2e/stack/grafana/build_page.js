// Bundles draw.tsx for a browser, into the file that is named.
import { createRequire } from 'node:module';

import { build } from 'esbuild';

const { resolve } = createRequire(import.meta.url);
await build({
  entryPoints: ['draw.tsx'],
  outfile: process.argv[2],
  bundle: true,
  // The ES modules of @grafana/ui 12.1.0 import names that it does not export, so its CommonJS form is taken.
  alias: Object.fromEntries(['@grafana/ui', '@grafana/data'].map((name) => [name, resolve(name)])),
  define: { 'process.env.NODE_ENV': '"production"', global: 'window' },
  loader: { '.woff2': 'dataurl', '.css': 'empty' },
  logLevel: 'error',
});
