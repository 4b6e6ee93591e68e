/** The exported page: the same controls and graph, over structures that were worked out beforehand. */

import { div, html, root } from "./dom";
import { graphView } from "./graph/view";
import { evidencePanel } from "./panels/evidence";
import { slider } from "./slider";
import { statusLine } from "./status";
import { toggle } from "./toggle";
import type { Handout, Point, StructureName } from "./types";

export function handout(el: HTMLElement, data: Handout): void {
  const state = {
    structure: data.structure as StructureName,
    dial: data.dial,
    selected: null as string | null,
    moved: {} as Record<string, Point>,
    order: 0,
  };
  function change(changes: Partial<typeof state>): void {
    Object.assign(state, changes);
    draw();
  }
  const structure = toggle((value) => change({ structure: value }));
  const dial = slider((value) => change({ dial: Math.min(Math.max(value, data.low), data.high) }));
  const graph = graphView({
    select: (selected) => change({ selected }),
    move: (moved) => change({ moved }),
    filter: (order) => change({ order }),
  });
  const evidence = evidencePanel();
  const status = statusLine();

  function draw(): void {
    const path = data.paths[state.structure];
    const stage = path.findLast(({ segment }) => segment.low <= state.dial);
    if (!stage) return;
    const { scene, summaries, featured } = stage;
    if (!scene.legend.some(({ order }) => order === state.order)) state.order = 0;
    const key = state.selected !== null && state.selected in summaries ? state.selected : featured;
    const summary = summaries[key];
    const ribbon = { low: data.low, high: data.high, segments: path.map(({ segment }) => segment) };
    structure.update(state.structure);
    dial.update({ dial: state.dial, usesC: data.usesC, ribbon });
    graph.update({ ...state, scene, all: false });
    evidence.update(summary ? { ...summary, key, stability: null, exhibits: data.exhibits[key] ?? [] } : null);
    status.update(scene);
  }

  const toolbar = div("toolbar", structure.el, dial.el, div("menus", div("muted", `Method: ${data.method}`)));
  const side = div("side", html("div", { class: "mvw-panel", tabindex: 0 }, evidence.el));
  el.append(root("explorer", toolbar, div("body", div("stage", graph.el), side), status.el));
  draw();
}
