// Turns Grafana's types into those of the JSON that it loads, for any version of its schema.
import type { Dataquery } from '@grafana/grafana-foundation-sdk/prometheus';

// Enums are written as their strings, and Grafana fills in what is left out.
export type Written<T> = unknown extends T
  ? unknown
  : T extends string
    ? `${T}`
    : T extends (infer Item)[]
      ? Written<Item>[]
      : T extends object
        ? { [Key in keyof T]?: Written<T[Key]> }
        : T;

type Target = Written<Omit<Dataquery, '_implementsDataqueryVariant'>> & { refId: string; expr: string };

export interface Schema {
  dashboard: object;
  annotation: object;
  panel: object;
  row: object;
  field: object;
  plugins: Record<string, { options: object; custom: object }>;
}

type Place = { id: number; gridPos: Record<'x' | 'y' | 'w' | 'h', number> };

// Grafana's own type takes any value for an override.
type Property<Config, Prefix extends string> = {
  [Key in keyof Config & string]: { id: `${Prefix}${Key}`; value: Written<Config[Key]> };
}[keyof Config & string];

type PanelOf<S extends Schema> = {
  [Type in keyof S['plugins']]: Place &
    Written<Omit<S['panel'], 'type' | 'targets' | 'options' | 'fieldConfig'>> & {
      type: Type;
      targets: Target[];
      options: Written<S['plugins'][Type]['options']>;
      fieldConfig: {
        defaults: Written<Omit<S['field'], 'custom'> & { custom: S['plugins'][Type]['custom'] }>;
        overrides: {
          matcher: { id: string; options: unknown };
          properties: (Property<S['field'], ''> | Property<S['plugins'][Type]['custom'], 'custom.'>)[];
        }[];
      };
    };
}[keyof S['plugins']];

// The formats are the Prometheus data source's own. It takes the query from `target`, or else from `expr`.
type Annotation<S extends Schema> = Written<Omit<S['annotation'], 'target'>> &
  Record<'titleFormat' | 'textFormat' | 'tagKeys' | 'expr', string> & { target: Target };

export type DashboardOf<S extends Schema> = Written<Omit<S['dashboard'], 'panels' | 'annotations'>> & {
  annotations: { list: Annotation<S>[] };
  uid: string;
  title: string;
  schemaVersion: number;
  panels: (PanelOf<S> | (Place & Written<S['row']> & { type: 'row' }))[];
};
