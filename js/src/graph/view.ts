/** The graph: a scene in, an element out. It knows no model. */

import { drag } from "d3-drag";
import { select } from "d3-selection";
import { ARROWS, attributes, button, div, fill, handled, html, isPress, svg } from "../dom";
import type { Point, Scene, SceneFinding, SceneNode } from "../types";
import { camera } from "./camera";
import { hiddenLines } from "./focus";
import { centre, hullPath, type Nodes } from "./geometry";
import { FADE, layer } from "./layer";
import { legend, verdicts } from "./legend";
import { drawFinding, drawHull, drawLines, drawNode, fitText } from "./marks";
import type { GraphActions, GraphState } from "./state";

export function graphView(actions: GraphActions) {
  let state: GraphState = { scene: null, matrix: null, focused: null, selected: null, moved: {}, order: 0, all: false };
  let nodes: Nodes = new Map();
  let shown: SceneFinding[] = [];
  let lastScene = Number.NEGATIVE_INFINITY;
  let held: Record<string, Point> = {};
  let pointed: SceneFinding | SceneNode | null = null;

  const datumOf = (element: Element) => select<Element, SceneFinding | SceneNode>(element).datum();
  const nodeOf = (datum: SceneFinding | SceneNode) => ("id" in datum ? datum.id : datum.node);

  const dragging = drag<SVGGElement, SceneFinding | SceneNode>()
    .filter((event, datum) => Boolean(actions.move) && !event.button && nodeOf(datum) !== null)
    .clickDistance(3)
    .subject((_, datum) => nodes.get(nodeOf(datum) ?? "") as SceneNode)
    .on("drag", ({ subject, x, y }) => {
      held = { [subject.id]: [Math.round(x), Math.round(y)] };
      draw();
    })
    .on("end", () => {
      const dropped = held;
      held = {};
      if (Object.keys(dropped).length) actions.move?.({ ...state.moved, ...dropped });
    });

  function interactive(element: SVGGElement): void {
    const point = (at: boolean) => () => {
      pointed = at ? datumOf(element) : null;
      emphasize();
    };
    select<SVGGElement, SceneFinding | SceneNode>(element).call(dragging);
    element.addEventListener("pointerenter", point(true));
    element.addEventListener("pointerleave", point(false));
    element.addEventListener("focus", () => point(element.matches(":focus-visible"))());
    element.addEventListener("blur", point(false));
    element.addEventListener("click", () => choose(datumOf(element)));
    element.addEventListener("keydown", (event) => onKey(event, element));
  }

  const hulls = layer<Scene["hulls"][number]>("hull", (hull) => hull.id);
  const ties = svg("path", { class: "mvw-ties" });
  const lines = layer<SceneFinding>("lines", (finding) => finding.key, interactive);
  const findings = layer<SceneFinding>("finding", (finding) => finding.key, interactive);
  const variables = layer<SceneNode>("node", (node) => node.id, interactive);
  const world = svg("g", {}, hulls.el, ties, lines.el, findings.el, variables.el);
  const label = "Dependence graph. Arrow keys go through it, Enter selects, Shift and an arrow moves a node.";
  const canvas = svg("svg", { class: "mvw-canvas", role: "group", "aria-label": label }, world);
  const view = camera(canvas, world);
  const empty = div("empty");
  const key = div("legend");
  const tidy = actions.arrange && button("Tidy", actions.arrange, { title: "Lay the graph out again" });
  const tools = actions.select && div("tools", ...view.buttons, tidy);
  const el = div("graph", div("viewport", canvas), empty, div("under", key, tools));
  canvas.addEventListener("click", (event) => {
    if (event.target !== canvas) return;
    actions.select?.(null);
    if (state.focused !== null) actions.focus?.(null);
  });

  function choose(datum: SceneFinding | SceneNode): void {
    if ("key" in datum) actions.select?.(datum.key === state.selected ? null : datum.key);
    else if (datum.kind === "variable") actions.focus?.(datum.name === state.focused ? null : datum.name);
  }

  const stops = () => [...findings.all().nodes(), ...variables.all().nodes()];

  function onKey(event: KeyboardEvent, element: SVGGElement): void {
    const [arrow, datum] = [ARROWS[event.key], datumOf(element)];
    const id = nodeOf(datum);
    if (arrow && event.shiftKey && id) {
      const [x, y] = centre(nodes, id);
      actions.move?.({ ...state.moved, [id]: [x + 12 * arrow[0], y + 12 * arrow[1]] });
    } else if (arrow) {
      const all = stops();
      const next = all.at((all.indexOf(element) + arrow[0] + arrow[1]) % all.length);
      oneTabStop(next);
      next?.focus();
    } else if (isPress(event)) choose(datum);
    else if (event.key === "Escape" && state.selected) actions.select?.(null);
    else if (event.key === "Escape" && state.focused !== null) actions.focus?.(null);
    else return;
    handled(event);
  }

  function oneTabStop(wanted?: SVGGElement): void {
    const all = stops();
    const stop = wanted ?? all.find((element) => element.matches(":focus")) ?? all[0];
    for (const element of all) attributes(element, { tabindex: element === stop ? 0 : -1 });
  }

  /** Bring out the selection, and all that the focused or pointed-at thing takes part in. */
  function emphasize(): void {
    const own = [...nodes.values()].find((node) => node.kind === "variable" && node.name === state.focused);
    const target = own ?? pointed;
    const involved = shown.filter(
      (f) => target && ("id" in target ? [...f.covers, ...f.ends].includes(target.id) : f.key === target.key),
    );
    const active = target && ("id" in target || involved.length > 0);
    const keys = new Set(involved.map((finding) => finding.key));
    const lit = new Set([target && nodeOf(target), ...involved.flatMap((f) => [...f.covers, ...f.ends])]);
    for (const group of [lines.all(), findings.all()]) {
      group.classed("mvw-dim", (f) => Boolean(active) && !keys.has(f.key) && !(f.node && lit.has(f.node)));
      group.classed("mvw-selected", (finding) => finding.key === state.selected);
    }
    findings.all().each(function ({ key }) {
      attributes(this, { "aria-pressed": String(key === state.selected) });
    });
    variables.all().classed("mvw-dim", (node) => Boolean(active) && !lit.has(node.id));
    variables.all().attr("aria-pressed", (node) => (node.kind === "variable" ? String(node === own) : null));
  }

  function draw(fade = true): void {
    const { scene, order } = state;
    el.classList.toggle("mvw-blank", !scene);
    if (!scene) return;
    shown = scene.findings.filter((finding) => !order || finding.order === order);
    const needed = new Set([...shown.flatMap((f) => [f.node, ...f.ends]), ...scene.ties.flat()]);
    // A finding that stands for a cluster stays, whatever order is shown.
    shown = scene.findings.filter((finding) => shown.includes(finding) || (finding.node && needed.has(finding.node)));
    if (state.matrix) shown.push(...hiddenLines(scene, state.matrix, state.focused));
    nodes = new Map(
      scene.nodes.map((node) => {
        const [x, y] = held[node.id] ?? state.moved[node.id] ?? [node.x, node.y];
        return [node.id, { ...node, x, y, hidden: state.focused === null ? node.hidden : 0 }];
      }),
    );
    hulls.join(scene.hulls, fade, (element, hull) => drawHull(element, hullPath(nodes, hull)));
    attributes(ties, { d: scene.ties.map(([a, b]) => `M${centre(nodes, a)}L${centre(nodes, b)}`).join("") });
    lines.join(shown, fade, (element, finding) => drawLines(element, nodes, finding));
    findings.join(shown, fade, (element, finding) => drawFinding(element, nodes, finding));
    variables.join(
      [...nodes.values()].filter((node) => node.kind !== "finding"),
      fade,
      drawNode,
    );
    oneTabStop();
    emphasize();
  }

  function update(next: GraphState): void {
    const { scene } = next;
    const fresh = scene !== state.scene;
    // During a drag of the slider, each fade would be overtaken by the next and only slow it down.
    const fade = !fresh || performance.now() - lastScene > FADE;
    if (fresh) lastScene = performance.now();
    state = next;
    draw(fade);
    if (!scene) return;
    fill(key, ...(actions.select ? legend(scene, state, actions) : verdicts(scene)));
    fill(
      empty,
      ...(scene.empty.length
        ? [html("b", {}, "No dependencies found"), ...scene.empty.map((line) => div("muted", line))]
        : []),
    );
    if (!fresh) return;
    view.follow(scene);
    requestAnimationFrame(() =>
      variables.all().each(function (node) {
        fitText(this, node);
      }),
    );
  }

  return { el, update };
}
