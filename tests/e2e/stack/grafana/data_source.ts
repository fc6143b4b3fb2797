// Stands in for Grafana's Prometheus data source: fills in variables, asks a real Prometheus and makes data frames.
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';

import {
  createDataFrame,
  type DataFrame,
  dateTime,
  escapeRegex,
  FieldType,
  getFieldDisplayValuesProxy,
  rangeUtil,
  renderLegendFormat,
  type ScopedVars,
} from '@grafana/data';

import { type Panel, type Target, type Variable, variablePattern } from './model';

// Times are in seconds. Without a step, each panel has the one that Grafana would choose.
export interface Session {
  prometheus: string;
  start: number;
  end: number;
  step: number | null;
  variables: Record<string, string>;
}

interface Series {
  metric: Record<string, string>;
  value?: [number, string];
  values?: [number, string][];
}

// Grafana puts a variable's `allValue` in as it stands.
const all = '.*';

// What a column shows in the row that is being drawn. Until there is such a row, Grafana leaves the reference alone.
function cellText(path: string, scoped?: ScopedVars): string | undefined {
  const { frame, rowIndex } = scoped?.__dataContext?.value ?? {};
  if (!frame || rowIndex === undefined) return undefined;
  const [, plain, quoted] = /^fields(?:\.(\w+)|\["(.+)"\])$/.exec(path) ?? [];
  return String(getFieldDisplayValuesProxy({ frame, rowIndex })[plain ?? quoted ?? ''] ?? '');
}

export function interpolate(text: string, variables: Record<string, string>, scoped?: ScopedVars): string {
  return text.replace(variablePattern, (whole, plain, bracketed, braced, path, format) => {
    const name = plain ?? bracketed ?? braced;
    const value = name === '__data' ? cellText(path, scoped) : variables[name];
    if (value === undefined) return whole;
    if (format === 'regex') return value === all ? value : escapeRegex(value);
    if (format === 'queryparam') return `var-${name}=${encodeURIComponent(value)}`;
    return format === 'percentencode' ? encodeURIComponent(value) : value;
  });
}

async function ask<Data>(session: Session, path: string, form: Record<string, string>): Promise<Data> {
  const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
  const sent = request(`${session.prometheus}/api/v1/${path}`, { method: 'POST', headers });
  sent.end(new URLSearchParams(form).toString());
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  const answer = (await json(response)) as { data: Data; error?: string };
  if (response.statusCode !== 200) throw new Error(`${answer.error}, in ${JSON.stringify(form)}`);
  return answer.data;
}

// Gives each variable that is not chosen its default, "All" or the first option, and returns every variable's options.
export async function resolveVariables(session: Session, list: Variable[]): Promise<Record<string, string[]>> {
  session.variables.datasource = 'prometheus';
  const options: Record<string, string[]> = {};
  for (const { name, query, allValue } of list.filter(({ type }) => type === 'query')) {
    const [, series, label] = /^label_values\((.*), (\w+)\)$/.exec(interpolate(query, session.variables)) ?? [];
    if (!series || !label) throw new Error(`not a query for label values: ${query}`);
    const found = await ask<Record<string, string>[]>(session, 'series', { 'match[]': series });
    const values = [...new Set(found.flatMap((labels) => labels[label] ?? []))].sort();
    options[name] = values;
    session.variables[name] ??= allValue ?? values[0] ?? '';
  }
  return options;
}

function samples(series: Series): [number, string][] {
  return series.values ?? (series.value ? [series.value] : []);
}

function asTable({ refId }: Target, result: Series[], alone: boolean): DataFrame {
  const rows = result.flatMap((series) => samples(series).map(([time, value]) => ({ ...series, time, value })));
  const labels = new Set(rows.flatMap(({ metric }) => Object.keys(metric).sort()));
  const fields = [
    { name: 'Time', type: FieldType.time, values: rows.map(({ time }) => time * 1000) },
    ...[...labels].map((name) => ({ name, type: FieldType.string, values: rows.map((row) => row.metric[name] ?? '') })),
    { name: alone ? 'Value' : `Value #${refId}`, type: FieldType.number, values: rows.map((row) => Number(row.value)) },
  ];
  return createDataFrame({ refId, fields: rows.length || !alone ? fields : [] });
}

function asSeries({ refId, legendFormat }: Target, series: Series, step: number): DataFrame {
  const displayNameFromDS = legendFormat && renderLegendFormat(legendFormat, series.metric);
  const times = samples(series).map(([time]) => time * 1000);
  const values = samples(series).map(([, value]) => Number(value));
  const fields = [
    { name: 'Time', type: FieldType.time, values: times, config: { interval: step * 1000 } },
    { name: 'Value', type: FieldType.number, values, labels: series.metric, config: { displayNameFromDS } },
  ];
  return createDataFrame({ refId, fields });
}

function stepOf({ start, end, step }: Session, { maxDataPoints = 1000 }: Partial<Panel>): number {
  const raw = { from: dateTime(start * 1000), to: dateTime(end * 1000) };
  return step ?? rangeUtil.calculateInterval({ ...raw, raw }, maxDataPoints, '15s').intervalMs / 1000;
}

export async function runQuery(session: Session, panel: Partial<Panel>, target: Target): Promise<DataFrame[]> {
  const { start, end, variables } = session;
  const step = stepOf(session, panel);
  const query = interpolate(target.expr, { ...variables, __interval: `${step}s`, __rate_interval: `${4 * step}s` });
  const { result } = await (target.instant
    ? ask<{ result: Series[] }>(session, 'query', { query, time: `${end}` })
    : ask<{ result: Series[] }>(session, 'query_range', { query, start: `${start}`, end: `${end}`, step: `${step}` }));
  if (target.format === 'table') return [asTable(target, result, panel.targets?.length === 1)];
  return result.map((one) => asSeries(target, one, step));
}
