/**
 * The exported report: the explorer's controls, pictures and panels, with no Python behind them.
 *
 * The dial is α, or C for the consistent estimator. Python has searched beforehand along the dial's range. Each result
 * is a stage, which holds over one segment of that range, and the stages of one structure are its path.
 */

import { clamp, div, fill, html, root } from "./dom";
import { graphView } from "./graph/view";
import { cellAt, described, namesOf, placesOf } from "./matrix/cells";
import { type MatrixActions, matrixView } from "./matrix/view";
import { drivers } from "./panels/drivers";
import { evidencePanel } from "./panels/evidence";
import { focusPanel } from "./panels/focus";
import { summaryPanel } from "./panels/summary";
import { dialInside } from "./ribbon";
import { slider } from "./slider";

import { structureToggle } from "./toggle";
import type { About, Handout, Point, Stage } from "./types";

/** Return the stage whose segment holds the dial or, where the path has a gap, the nearest on a logarithmic scale. */
function stageAt(path: Stage[], dial: number): Stage {
  const distance = ({ segment: { low, high } }: Stage) => Math.max(Math.log(low / dial), Math.log(dial / high), 0);
  return path.reduce((best, stage) => (distance(stage) <= distance(best) ? stage : best));
}

/**
 * Describe a pair from its cell, for pairs that have no stored description. Return undefined if the key is no pair's.
 */
function fromMatrix({ matrix }: Stage, key: string | null): About | undefined {
  const [row, column] = placesOf(matrix, key);
  if (row === undefined || column === undefined) return undefined;
  const cell = cellAt(matrix, row, column);
  const title = namesOf(matrix, row, column).join(" × ");
  if (!cell) return { title, verdict: "no finding", facts: [], text: "", warning: "" };
  return {
    title,
    verdict: cell.explained ? matrix.explained.label : "",
    facts: [described(matrix, cell)],
    text: "",
    warning: "",
  };
}

/** Make a table whose headings are the first row. */
function table([head = [], ...rows]: string[][]): HTMLElement {
  const line = (tag: "th" | "td", cells: string[]) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  const parts = [html("thead", {}, line("th", head)), html("tbody", {}, ...rows.map((row) => line("td", row)))];
  return html("table", { class: "mvw-table", "aria-label": "Findings" }, ...parts);
}

function section(title: string, ...content: Node[]): HTMLElement {
  return html("section", { "aria-label": title }, html("h2", {}, title), ...content);
}

/** Draw the report into an element, and draw it again whenever the reader changes something. */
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
  const panel = data.drivers;
  const structure = structureToggle((value) => change({ structure: value }), Object.keys(data.paths));
  const dial = slider((value) => change({ dial: clamp(value, data.low, data.high) }));
  const graph = graphView({ ...actions, move: (moved) => change({ moved }), filter: (order) => change({ order }) });
  const hasGraph = Boolean(data.paths[state.structure]?.some(({ scene }) => scene));
  const summary = summaryPanel(actions.select);
  const matrix = matrixView(actions, !hasGraph);
  const evidence = evidencePanel();
  const focus = focusPanel(actions);
  const status = html("p", { class: "mvw-status", role: "status" });
  const driven = div("focus");
  const findings = div("findings");
  const notes = html("ul");

  const advice = html("ul");
  const advised = section("Advice", advice);

  const plotsOf = (name: string | null) => data.thumbnails.find(({ focused }) => focused === name) ?? null;

  /** Show the evidence for the selected tuple or, if nothing is selected, for the one that the stage opens with. */
  function drawEvidence(stage: Stage): void {
    const selectedKey = state.selected ?? "";
    const selected = stage.abouts[selectedKey] ?? fromMatrix(stage, state.selected);
    const key = selected ? selectedKey : stage.opening;
    const about = selected ?? stage.abouts[key];
    const exhibits = data.exhibits[`${state.structure} ${key}`] ?? data.exhibits[key] ?? [];
    evidence.update(
      about ? { ...about, key, exhibits, canRecur: false, stability: null, splitters: [], split: null } : null,
    );
    evidence.el.hidden = state.focused !== null && !selected;
    side.toggleAttribute("data-chosen", state.focused !== null || Boolean(selected));
  }

  /** Write the status line, the table of findings, the advice and the notes. */
  function drawText(stage: Stage): void {
    status.textContent = stage.summary.status.join(" · ");
    const listed = stage.table.length - 1; // The first row has the headings.
    const found = stage.segment.count;
    const remark = listed < found && div("muted", `The ${listed} strongest of ${found.toLocaleString("en")}.`);
    fill(findings, listed ? table(stage.table) : "None.", remark);
    advised.hidden = !stage.summary.advice.length;
    fill(advice, ...stage.summary.advice.map(({ text }) => html("li", {}, text)));
    fill(notes, ...stage.summary.notes.map((note) => html("li", {}, note)));
  }

  function draw(): void {
    const path = data.paths[state.structure] ?? [];
    const stage = stageAt(path, state.dial);
    const { scene, segment } = stage;
    // The controls must agree with the stage: the dial leaves a gap, and a filter on an absent order is dropped.
    if (state.dial < segment.low || state.dial > segment.high) state.dial = dialInside(segment);
    if (!scene?.legend.some(({ order }) => order === state.order)) state.order = 0;

    const shown = { ...state, scene, matrix: stage.matrix, all: false };
    const ribbon = { low: data.low, high: data.high, segments: path.map(({ segment }) => segment) };
    structure.update(state.structure);
    dial.update({ dial: state.dial, usesC: data.usesC, ribbon });
    summary.update(stage.summary, state.selected, plotsOf(null), panel);
    graph.update(shown);
    matrix.update(shown);
    focus.update(shown, plotsOf(state.focused), { name: null, isOffered: false, remark: "", panel });
    if (panel) fill(driven, ...drivers(panel, state.selected, actions.select));
    drawEvidence(stage);
    drawText(stage);
  }

  // The picture that the widget showed comes first.
  const pictures = [section("Matrix", matrix.el)];
  if (hasGraph) pictures.splice(data.picture === "graph" ? 0 : 1, 0, section("Graph", graph.el));
  const text = div(
    "report",
    advised,
    pictures[0],
    section("Summary", summary.el),
    panel && section(`What drives ${panel.target}`, driven),
    pictures[1],
    section("Findings", findings),
    section("Method", html("p", {}, data.method), notes, html("p", { class: "mvw-muted" }, data.citation)),
  );
  const side = html("div", { class: "mvw-panel mvw-aside", tabindex: 0, role: "complementary" }, evidence.el, focus.el);
  const head = html("header", {}, html("h1", {}, data.title), status, html("p", { class: "mvw-muted" }, data.error));
  el.append(root("handout", head, div("toolbar", structure.el, div("sliders", dial.el)), div("pages", text, side)));
  draw();
}
