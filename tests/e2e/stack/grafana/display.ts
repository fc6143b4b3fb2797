// What a panel would show: its queries' results through Grafana's own transformations, overrides and formatting.
import {
  applyFieldOverrides,
  applyNullInsertThreshold,
  createTheme,
  type DataFrame,
  displayNameOverrideProcessor,
  type DisplayValue,
  type Field,
  FieldConfigOptionsRegistry,
  type FieldConfigPropertyItem,
  FieldType,
  formattedValueToString,
  getFieldDisplayName,
  getFieldDisplayValues,
  identityOverrideProcessor,
  renderLegendFormat,
  type ScopedVars,
  standardTransformers,
  standardTransformersRegistry,
  transformDataFrame,
  type TransformerRegistryItem,
} from '@grafana/data';
import { lastValueFrom } from 'rxjs';

import { interpolate, runQuery, type Session } from './data_source';
import type { Annotation, Panel } from './model';

interface Cell {
  text: string;
  colour?: string;
}

// A stat's box, a table's row, or a series with null for each gap.
interface Item {
  name: string;
  cells: (Cell | null)[];
  link?: string;
  display?: DisplayValue;
}

const theme = createTheme();

// Grafana's application fills these two registries, together with editors that are of no use here.
standardTransformersRegistry.setInit(() =>
  [...new Set(Object.values(standardTransformers))].map(
    (one) => ({ id: one.id, name: one.name, transformation: one }) as unknown as TransformerRegistryItem,
  ),
);
// As in Grafana's OptionsUI/registry.tsx: a unit applies to every column, and a display name may hold variables.
const fieldConfigRegistry = new FieldConfigOptionsRegistry(() =>
  ['displayName', 'unit', 'min', 'decimals', 'noValue', 'color', 'mappings', 'links'].map(
    (id) =>
      ({
        id,
        path: id,
        name: id,
        process: id === 'displayName' ? displayNameOverrideProcessor : identityOverrideProcessor,
        settings: { expandTemplateVars: true },
        shouldApply: ({ type }: Field) => !['min', 'decimals'].includes(id) || type === FieldType.number,
      }) as unknown as FieldConfigPropertyItem,
  ),
);

function cell(value: DisplayValue): Cell {
  return { text: formattedValueToString(value), colour: value.color?.toUpperCase() };
}

function rows(frame: DataFrame): Item[] {
  return Array.from({ length: frame.length }, (_, row) => {
    const cells = frame.fields.map((field) => (field.display ? cell(field.display(field.values[row])) : null));
    return { name: cells[0]?.text ?? '', cells: cells.slice(1) };
  });
}

function series(frame: DataFrame, { start, end }: Session): Item[] {
  const filled = applyNullInsertThreshold({ frame, refFieldPseudoMin: start * 1000, refFieldPseudoMax: end * 1000 });
  return filled.fields.slice(1).map((field) => ({
    name: getFieldDisplayName(field, frame),
    cells: field.values.map((value) => (value === null || !field.display ? null : cell(field.display(value)))),
  }));
}

export async function display(session: Session, panel: Panel) {
  const replaceVariables = (text: string, scoped?: ScopedVars) => interpolate(text, session.variables, scoped);
  const results = await Promise.all((panel.targets ?? []).map((target) => runQuery(session, panel, target)));
  const fieldConfig = panel.fieldConfig ?? { defaults: {}, overrides: [] };
  const common = { fieldConfig, replaceVariables, theme, timeZone: 'utc' };
  const data = applyFieldOverrides({
    ...common,
    fieldConfigRegistry,
    data: await lastValueFrom(transformDataFrame(panel.transformations ?? [], results.flat())),
  });
  const reduceOptions = panel.options?.reduceOptions;
  const items: Item[] = reduceOptions
    ? getFieldDisplayValues({ ...common, data, reduceOptions }).map((box) => ({
        name: box.display.title ?? '',
        cells: [cell(box.display)],
        display: box.display,
        link: box.getLinks?.()[0]?.href,
      }))
    : data.flatMap((frame) => (panel.type === 'table' ? rows(frame) : series(frame, session)));
  const emptyQueries = panel.targets?.filter((_, index) => results[index]?.every(({ length }) => length === 0));
  const { id, type, gridPos, options } = panel;
  return { id, type, gridPos, options, title: replaceVariables(panel.title), items, emptyQueries };
}

export type Shown = Awaited<ReturnType<typeof display>>;

// The colour, title and text of each series that an annotation's query finds.
export async function marks(session: Session, { iconColor, titleFormat, textFormat, target }: Annotation) {
  const frames = await runQuery(session, {}, target);
  const said = (format: string, frame: DataFrame) => renderLegendFormat(format, frame.fields[1]?.labels ?? {});
  return frames.map((frame) => [iconColor, said(titleFormat, frame), said(textFormat, frame)]);
}
