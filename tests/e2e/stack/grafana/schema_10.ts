// A dashboard of the panel types that we use, by the schema of Grafana 10.
import type * as Core from 'grafana-schema-10';
import type * as Stat from 'grafana-schema-10/dist/esm/raw/composable/stat/panelcfg/x/StatPanelCfg_types.gen';
import type * as Timeline from
  'grafana-schema-10/dist/esm/raw/composable/statetimeline/panelcfg/x/StateTimelinePanelCfg_types.gen';
import type * as Table from 'grafana-schema-10/dist/esm/raw/composable/table/panelcfg/x/TablePanelCfg_types.gen';
import type * as Graph from
  'grafana-schema-10/dist/esm/raw/composable/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen';

import type { DashboardOf } from './json_form';

export type Dashboard = DashboardOf<{
  dashboard: Core.Dashboard;
  annotation: Core.AnnotationQuery;
  panel: Core.Panel;
  row: Core.RowPanel;
  field: Core.FieldConfig;
  plugins: {
    stat: { options: Stat.Options; custom: object };
    table: { options: Table.Options; custom: Core.TableFieldOptions };
    timeseries: { options: Graph.Options; custom: Core.GraphFieldConfig };
    'state-timeline': { options: Timeline.Options; custom: Timeline.FieldConfig };
  };
}>;
