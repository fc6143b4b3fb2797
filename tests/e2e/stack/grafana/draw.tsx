// Runs in a browser, and draws a dashboard's frames and stat panels with Grafana's own components. The grid and the
// stat panel itself are part of Grafana's application and in no package, so this file has their measures.
import inter400 from '@fontsource/inter/files/inter-latin-400-normal.woff2';
import inter500 from '@fontsource/inter/files/inter-latin-500-normal.woff2';
import { createTheme, type FieldDisplay, getDisplayValueAlignmentFactors, ThemeContext } from '@grafana/data';
import { BigValue, GlobalStyles, PanelChrome, VizRepeater } from '@grafana/ui';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';

import type { Shown } from './display';

const theme = createTheme();
const grid = { columns: 24, rowHeight: 30, gap: 8, margin: 16 };

function Stat({ panel, width, height }: { panel: Shown; width: number; height: number }) {
  if (!panel.options?.reduceOptions) return null;
  const { orientation, wideLayout, ...options } = panel.options;
  return (
    <VizRepeater
      {...{ width, height, orientation }}
      getValues={() => panel.items.map(({ display }) => ({ display }) as FieldDisplay)}
      getAlignmentFactors={getDisplayValueAlignmentFactors}
      renderValue={({ value, ...place }) => (
        <BigValue {...options} {...place} {...{ theme }} value={value.display} disableWideLayout={!wideLayout}
          className="box" />
      )}
      source={panel}
      renderCounter={0}
      itemSpacing={3}
      autoGrid
    />
  );
}

function Frame({ panel }: { panel: Shown }) {
  const column = (window.innerWidth - 2 * grid.margin + grid.gap) / grid.columns;
  const row = grid.rowHeight + grid.gap;
  const { x, y, w, h } = panel.gridPos;
  const size = { width: Math.round(w * column - grid.gap), height: h * row - grid.gap };
  return (
    <div className="panel" style={{ position: 'absolute', left: grid.margin + x * column, top: grid.margin + y * row }}>
      <PanelChrome {...size} title={panel.title} hoverHeader={!panel.title} padding="none">
        {(width: number, height: number) => <Stat {...{ panel, width, height }} />}
      </PanelChrome>
    </div>
  );
}

const root = createRoot(document.body.appendChild(document.createElement('div')));
let drawings = 0;

async function draw(panels: Shown[]): Promise<void> {
  for (const [weight, url] of Object.entries({ 400: inter400, 500: inter500 })) {
    document.fonts.add(await new FontFace('Inter', `url(${url})`, { weight }).load());
  }
  flushSync(() =>
    root.render(
      <ThemeContext.Provider value={theme} key={++drawings}>
        <GlobalStyles />
        {panels.map((panel) => <Frame key={panel.id} panel={panel} />)}
      </ThemeContext.Provider>,
    ),
  );
}

Object.assign(window, { draw });
