// Checks dashboards against Grafana's schemas, by compiling each as a literal of the schema's type.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';

import ts from 'typescript';

const versions = [10, 13];

export function structureProblems(files: string[]): string[][] {
  const source = (index: number, version: number) => resolve(`dashboard_${index}_${version}.ts`);
  const sources = new Map<string, string>();
  files.forEach((file, index) => {
    for (const version of versions) {
      const head = `import type { Dashboard } from './schema_${version}'; export const it: Dashboard = `;
      sources.set(source(index, version), head + readFileSync(file, 'utf8'));
    }
  });
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson({ ...config.compilerOptions, types: [] }, '.');
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => sources.get(name) ?? ts.sys.readFile(name);
  const program = ts.createProgram([...sources.keys()], options, host);
  return files.map((_, index) =>
    versions.flatMap((version) =>
      ts.getPreEmitDiagnostics(program, program.getSourceFile(source(index, version))).map((found) => {
        const line = (found.file?.getLineAndCharacterOfPosition(found.start ?? 0).line ?? 0) + 1;
        return `schema ${version}, line ${line}: ${ts.flattenDiagnosticMessageText(found.messageText, ' ')}`;
      }),
    ),
  );
}
