/** The exported report: the same controls, pictures and panels, over structures that were worked out beforehand. */

import { div, fill, html, root } from "./dom";
import { graphView } from "./graph/view";
import { cellAt, described, namesOf, placesOf } from "./matrix/cells";
import { type MatrixActions, matrixView } from "./matrix/view";
import { evidencePanel } from "./panels/evidence";
import { focusPanel } from "./panels/focus";
import { summaryPanel } from "./panels/summary";
import { inside, slider } from "./slider";
import { structureToggle } from "./toggle";
import type { About, Handout, Point, Stage } from "./types";

/** The stage at a dial or, where the slider has gaps, the nearest. */
function stageAt(path: Stage[], dial: number): Stage {
  const away = ({ segment: { low, high } }: Stage) => Math.max(Math.log(low / dial), Math.log(dial / high), 0);
  return path.reduce((best, stage) => (away(stage) <= away(best) ? stage : best));
}

/** Of a pair that the report does not tell of, the matrix knows this much. */
function fromMatrix({ matrix }: Stage, key: string | null): About | undefined {
  const [row, column] = placesOf(matrix, key);
  if (row === undefined || column === undefined) return undefined;
  const cell = cellAt(matrix, row, column);
  const title = namesOf(matrix, row, column).join(" × ");
  return {
    title,
    verdict: cell ? (cell.explained ? "explained" : "") : "no finding",
    facts: cell ? [described(matrix, cell)] : [],
    warning: "",
  };
}

function table([head = [], ...rows]: string[][]): HTMLElement {
  const line = (tag: "th" | "td", cells: string[]) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  const parts = [html("thead", {}, line("th", head)), html("tbody", {}, ...rows.map((row) => line("td", row)))];
  return html("table", { class: "mvw-table", "aria-label": "Findings" }, ...parts);
}

function section(title: string, ...content: Node[]): HTMLElement {
  return html("section", { "aria-label": title }, html("h2", {}, title), ...content);
}

export function handout(el: HTMLElement, data: Handout): void {
  const state = {
    structure: data.structure,
    dial: data.dial,
    selected: null as string | null,
    focused: null as string | null,
    moved: {} as Record<string, Point>,
    order: 0,
  };
  function change(changes: Partial<typeof state>): void {
    Object.assign(state, changes);
    draw();
  }
  const actions: MatrixActions = {
    select: (selected) => change({ selected }),
    focus: (focused) => change({ focused, selected: null }),
  };
  const structure = structureToggle((value) => change({ structure: value }), Object.keys(data.paths));
  const dial = slider((value) => change({ dial: Math.min(Math.max(value, data.low), data.high) }));
  const graph = graphView({ ...actions, move: (moved) => change({ moved }), filter: (order) => change({ order }) });
  const hasGraph = Boolean(data.paths[state.structure]?.some(({ scene }) => scene));
  const [summary, matrix] = [summaryPanel(actions.select), matrixView(actions, !hasGraph)];
  const [evidence, focus] = [evidencePanel(), focusPanel(actions)];
  const [status, findings, notes] = [html("p", { class: "mvw-status", role: "status" }), div("findings"), html("ul")];

  const advice = html("ul");
  const advised = section("Advice", advice);

  const plotsOf = (name: string | null) => data.thumbnails.find(({ focused }) => focused === name) ?? null;

  function draw(): void {
    const path = data.paths[state.structure] ?? [];
    const stage = stageAt(path, state.dial);
    const { scene, abouts, segment } = stage;
    if (state.dial < segment.low || state.dial > segment.high) state.dial = inside(segment);
    if (!scene?.legend.some(({ order }) => order === state.order)) state.order = 0;
    const chosen = abouts[state.selected ?? ""] ?? fromMatrix(stage, state.selected);
    const [key, about] = chosen ? [state.selected ?? "", chosen] : [stage.opening, abouts[stage.opening]];
    const shown = { ...state, scene, matrix: stage.matrix, all: false };
    const ribbon = { low: data.low, high: data.high, segments: path.map(({ segment }) => segment) };
    structure.update(state.structure);
    dial.update({ dial: state.dial, usesC: data.usesC, ribbon });
    summary.update(stage.summary, state.selected, plotsOf(null));
    graph.update(shown);
    matrix.update(shown);
    focus.update(shown, plotsOf(state.focused));
    const more = { key, stability: null, splitters: [], split: null, exhibits: data.exhibits[key] ?? [] };
    evidence.update(about ? { ...about, ...more } : null);
    evidence.el.hidden = state.focused !== null && !chosen;
    side.toggleAttribute("data-chosen", state.focused !== null || Boolean(chosen));
    status.textContent = stage.summary.status.join(" · ");
    const listed = stage.table.length - 1;
    const cut =
      listed < segment.count && div("muted", `The ${listed} strongest of ${segment.count.toLocaleString("en")}.`);
    fill(findings, listed ? table(stage.table) : "None.", cut);
    advised.hidden = !stage.summary.advice.length;
    fill(advice, ...stage.summary.advice.map(({ text }) => html("li", {}, text)));
    fill(notes, ...stage.summary.notes.map((note) => html("li", {}, note)));
  }

  const text = div(
    "report",
    section("Summary", summary.el),
    advised,
    hasGraph && section("Graph", graph.el),
    section("Matrix", matrix.el),
    section("Findings", findings),
    section("Method", html("p", {}, data.method), notes, html("p", { class: "mvw-muted" }, data.citation)),
  );
  const side = html("div", { class: "mvw-panel mvw-aside", tabindex: 0, role: "complementary" }, evidence.el, focus.el);
  const head = html("header", {}, html("h1", {}, data.title), status);
  el.append(root("handout", head, div("toolbar", structure.el, div("sliders", dial.el)), div("pages", text, side)));
  draw();
}
