// The parts of a dashboard that the checks read.
import type { DataTransformerConfig, FieldConfigSource, ReduceDataOptions, VizOrientation } from '@grafana/data';
import type { BigValue } from '@grafana/ui';
import type { ComponentProps } from 'react';

type StatOptions = Pick<ComponentProps<typeof BigValue>, 'colorMode' | 'graphMode'> & {
  reduceOptions?: ReduceDataOptions;
  orientation: VizOrientation;
  wideLayout: boolean;
};

export interface Target {
  refId: string;
  expr: string;
  instant: boolean;
  format?: string;
  legendFormat?: string;
}

export interface Panel {
  id: number;
  type: string;
  title: string;
  gridPos: { x: number; y: number; w: number; h: number };
  datasource?: { uid: string };
  targets?: Target[];
  maxDataPoints?: number;
  transformations?: DataTransformerConfig[];
  fieldConfig?: FieldConfigSource;
  options?: StatOptions;
  panels?: Panel[];
}

export interface Variable {
  name: string;
  type: string;
  query: string;
  allValue?: string;
}

export interface Annotation {
  iconColor: string;
  titleFormat: string;
  textFormat: string;
  target: Target;
}

export interface Dashboard {
  uid: string;
  title: string;
  links: { url?: string }[];
  templating: { list: Variable[] };
  annotations: { list: Annotation[] };
  panels: Panel[];
}

// `$name`, `[[name]]` and `${name.path:format}`, each with its name in a group of its own, then the path and format.
export const variablePattern = /\$(\w+)|\[\[(\w+)(?::\w+)?\]\]|\$\{(\w+)(?:\.([^:}]+))?(?::([^}]+))?\}/g;
