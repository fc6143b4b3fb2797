// Answers each line of JSON on stdin with one on stdout, so that Grafana's libraries load only once.
//   {"check": [FILE…]}                    the problems of each dashboard
//   {"show": FILE, "session": Session}    its variables' options, its annotations, and what each panel would show
import './browser';

import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

import { resolveVariables, type Session } from './data_source';
import { display, marks } from './display';
import { meaningProblems } from './meaning';
import type { Dashboard } from './model';
import { structureProblems } from './structure';

type Request = { check: string[] } | { show: string; session: Session };

function load(file: string): Dashboard {
  return JSON.parse(readFileSync(file, 'utf8'));
}

async function answer(request: Request): Promise<unknown> {
  if ('check' in request) {
    const structure = structureProblems(request.check);
    return request.check.map((file, index) => [...(structure[index] ?? []), ...meaningProblems(load(file))]);
  }
  const { templating, annotations, panels } = load(request.show);
  const options = await resolveVariables(request.session, templating.list);
  return {
    options,
    marks: (await Promise.all(annotations.list.map((one) => marks(request.session, one)))).flat(),
    panels: await Promise.all(panels.map((panel) => display(request.session, panel))),
  };
}

async function serve(): Promise<void> {
  for await (const line of createInterface({ input: process.stdin })) {
    const reply = await answer(JSON.parse(line)).then(
      (result) => ({ result }),
      (error: Error) => ({ error: error.stack }),
    );
    process.stdout.write(`${JSON.stringify(reply)}\n`);
  }
}

void serve();
