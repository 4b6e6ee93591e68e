/**
 * The graph: a scene in, an element out. It knows no model.
 *
 * Python lays the scene out. This file draws it in layers, and handles the pointer and the keys. A finding is a set of
 * dependent variables, and is selected by its key. A variable is focused by its name.
 */

import { drag } from "d3-drag";
import { select } from "d3-selection";
import { chanceStrip } from "../chance";
import { ARROWS, button, consume, div, fill, html, isPress, setAttributes, svg } from "../dom";
import type { Point, Scene, SceneFinding, SceneNode } from "../types";
import { camera } from "./camera";
import { hiddenLines } from "./focus";
import { centre, hullPath, type Nodes } from "./geometry";
import { FADE, layer } from "./layer";
import { legend, verdicts } from "./legend";
import { drawFinding, drawHull, drawLines, drawNode, fitText } from "./marks";
import type { GraphActions, GraphState } from "./state";

/** What a group in one of the layers draws. */
type Datum = SceneFinding | SceneNode;

/** A press that moves no more pixels than this is a click, and not a drag. */
const CLICK_DISTANCE = 3;
/** How far Shift and an arrow key move a node. */
const NUDGE = 12;

function isNode(datum: Datum): datum is SceneNode {
  return "id" in datum;
}

function datumOf(element: Element): Datum {
  return select<Element, Datum>(element).datum();
}

/** Return the id of the node that draws a datum, or null for a plain edge. */
function nodeOf(datum: Datum): string | null {
  return isNode(datum) ? datum.id : datum.node;
}

/** Return the ids of all the nodes that take part in a finding. */
function participants({ covers, ends }: SceneFinding): string[] {
  return [...covers, ...ends];
}

/** Return the findings of one order, or all for order 0. A finding whose node stands for a cluster in use stays too. */
function findingsOfOrder(scene: Scene, order: number): SceneFinding[] {
  const hasOrder = (finding: SceneFinding) => order === 0 || finding.order === order;
  const ends = scene.findings.filter(hasOrder).flatMap((finding) => [finding.node, ...finding.ends]);
  const needed = new Set([...ends, ...scene.ties.flat()]);
  return scene.findings.filter((finding) => hasOrder(finding) || (finding.node && needed.has(finding.node)));
}

/** Make the graph. Its `update` draws a state, and whatever the user does is reported to `actions`. */
export function graphView(actions: GraphActions) {
  let state: GraphState = { scene: null, matrix: null, focused: null, selected: null, moved: {}, order: 0, all: false };
  let nodes: Nodes = new Map();
  let shown: SceneFinding[] = [];
  let lastSceneTime = Number.NEGATIVE_INFINITY;
  /** The place of the node that is being dragged. It is reported only when the node is dropped. */
  let dragged: Record<string, Point> = {};
  /** What is under the pointer, or has the keyboard's focus. */
  let pointed: Datum | null = null;

  const dragging = drag<SVGGElement, Datum>()
    .filter((event, datum) => Boolean(actions.move) && !event.button && nodeOf(datum) !== null)
    .clickDistance(CLICK_DISTANCE)
    .subject((_, datum) => nodes.get(nodeOf(datum) ?? "") as SceneNode)
    .on("drag", ({ subject, x, y }) => {
      dragged = { [subject.id]: [Math.round(x), Math.round(y)] };
      draw();
    })
    .on("end", () => {
      const dropped = dragged;
      dragged = {};
      if (Object.keys(dropped).length) actions.move?.({ ...state.moved, ...dropped });
    });

  /** Let a new group be dragged, pointed at, clicked, and worked by keys. */
  function makeInteractive(element: SVGGElement): void {
    function setPointed(isPointed: boolean): void {
      pointed = isPointed ? datumOf(element) : null;
      emphasize();
    }
    select<SVGGElement, Datum>(element).call(dragging);
    element.addEventListener("pointerenter", () => setPointed(true));
    element.addEventListener("pointerleave", () => setPointed(false));
    element.addEventListener("focus", () => setPointed(element.matches(":focus-visible")));
    element.addEventListener("blur", () => setPointed(false));
    element.addEventListener("click", () => choose(datumOf(element)));
    element.addEventListener("keydown", (event) => onKey(event, element));
  }

  const hulls = layer<Scene["hulls"][number]>("hull", (hull) => hull.id);
  const ties = svg("path", { class: "mvw-ties" });
  const lines = layer<SceneFinding>("lines", (finding) => finding.key, makeInteractive);
  const findings = layer<SceneFinding>("finding", (finding) => finding.key, makeInteractive);
  const variables = layer<SceneNode>("node", (node) => node.id, makeInteractive);
  const world = svg("g", {}, hulls.el, ties, lines.el, findings.el, variables.el);
  const label = "Dependence graph. Arrow keys go through it, Enter selects, Shift and an arrow moves a node.";
  const canvas = svg("svg", { class: "mvw-canvas", role: "group", "aria-label": label }, world);
  const view = camera(canvas, world);
  const empty = div("empty");
  const legendBox = div("legend");
  const doubtful = chanceStrip((key) => actions.select?.(key === state.selected ? null : key), true);
  const tidy = actions.arrange && button("Tidy", actions.arrange, { title: "Lay the graph out again" });
  const tools = actions.select && div("tools", ...view.buttons, tidy);
  const el = div("graph", div("viewport", canvas), empty, div("under", legendBox, tools), doubtful.el);
  canvas.addEventListener("click", (event) => {
    if (event.target !== canvas) return;
    actions.select?.(null);
    if (state.focused !== null) actions.focus?.(null);
  });

  /** Select a finding or focus a variable. Choosing it a second time undoes that. */
  function choose(datum: Datum): void {
    if (!isNode(datum)) actions.select?.(datum.key === state.selected ? null : datum.key);
    else if (datum.kind === "variable") actions.focus?.(datum.name === state.focused ? null : datum.name);
  }

  const keyboardStops = () => [...findings.all().nodes(), ...variables.all().nodes()];

  /** Move a node with Shift and an arrow, go to the next stop with an arrow, choose with Enter, or undo with Escape. */
  function onKey(event: KeyboardEvent, element: SVGGElement): void {
    const arrow = ARROWS[event.key];
    const [dx, dy] = arrow ?? [0, 0];
    const datum = datumOf(element);
    const id = nodeOf(datum);
    if (arrow && event.shiftKey && id) {
      const [x, y] = centre(nodes, id);
      actions.move?.({ ...state.moved, [id]: [x + NUDGE * dx, y + NUDGE * dy] });
    } else if (arrow) {
      // Right and down go forwards, left and up go back, and both wrap around.
      const all = keyboardStops();
      const next = all.at((all.indexOf(element) + dx + dy) % all.length);
      oneTabStop(next);
      next?.focus();
    } else if (isPress(event)) choose(datum);
    else if (event.key === "Escape" && state.selected) actions.select?.(null);
    else if (event.key === "Escape" && state.focused !== null) actions.focus?.(null);
    else return;
    consume(event);
  }

  /** Let the Tab key stop only once in the graph: at the wanted group, or else the focused one, or else the first. */
  function oneTabStop(wanted?: SVGGElement): void {
    const all = keyboardStops();
    const stop = wanted ?? all.find((element) => element.matches(":focus")) ?? all[0];
    for (const element of all) setAttributes(element, { tabindex: element === stop ? 0 : -1 });
  }

  /** Return the drawn findings that a node takes part in or, given a finding, that one if it is still drawn. */
  function findingsOf(datum: Datum): SceneFinding[] {
    if (isNode(datum)) return shown.filter((finding) => participants(finding).includes(datum.id));
    return shown.filter((finding) => finding.key === datum.key);
  }

  /** Mark the selection, and dim all that has no part in the focused variable or else in what is pointed at. */
  function emphasize(): void {
    const focusedNode = [...nodes.values()].find((node) => node.kind === "variable" && node.name === state.focused);
    const subject = focusedNode ?? pointed;
    const involved = subject ? findingsOf(subject) : [];
    const dimsOthers = subject !== null && (isNode(subject) || involved.length > 0);
    const litKeys = new Set(involved.map((finding) => finding.key));
    const litNodes = new Set([subject && nodeOf(subject), ...involved.flatMap(participants)]);
    const isLit = ({ key, node }: SceneFinding) => litKeys.has(key) || (node !== null && litNodes.has(node));

    for (const groups of [lines.all(), findings.all()]) {
      groups.classed("mvw-dim", (finding) => dimsOthers && !isLit(finding));
      groups.classed("mvw-selected", (finding) => finding.key === state.selected);
    }
    findings.all().each(function ({ key }) {
      setAttributes(this, { "aria-pressed": String(key === state.selected) });
    });
    variables.all().classed("mvw-dim", (node) => dimsOthers && !litNodes.has(node.id));
    // A finding that could be chance has no lines, so its variables show that it is selected.
    const marked = state.scene?.chance.items.find(({ key }) => key === state.selected)?.names ?? [];
    variables.all().classed("mvw-marked", (node) => marked.includes(node.name));
    variables.all().attr("aria-pressed", (node) => (node.kind === "variable" ? String(node === focusedNode) : null));
  }

  /** Bring every layer up to the state, with the nodes where the user has put them. */
  function draw(fade = true): void {
    const { scene, order } = state;
    el.classList.toggle("mvw-blank", !scene);
    if (!scene) return;
    shown = findingsOfOrder(scene, order);
    if (state.matrix) shown.push(...hiddenLines(scene, state.matrix, state.focused));
    nodes = new Map(
      scene.nodes.map((node) => {
        const [x, y] = dragged[node.id] ?? state.moved[node.id] ?? [node.x, node.y];
        // The badges that count hidden findings go while a variable is focused.
        return [node.id, { ...node, x, y, hidden: state.focused === null ? node.hidden : 0 }];
      }),
    );
    hulls.join(scene.hulls, fade, (element, hull) => drawHull(element, hullPath(nodes, hull)));
    setAttributes(ties, { d: scene.ties.map(([a, b]) => `M${centre(nodes, a)}L${centre(nodes, b)}`).join("") });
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
    const isNewScene = scene !== state.scene;
    // During a drag of the slider, each fade would be overtaken by the next and only slow it down.
    const fade = !isNewScene || performance.now() - lastSceneTime > FADE;
    if (isNewScene) lastSceneTime = performance.now();
    state = next;
    draw(fade);
    if (!scene) return;
    fill(legendBox, ...(actions.select ? legend(scene, state, actions) : verdicts(scene)));
    const [heading, ...reasons] = scene.empty;
    fill(empty, heading && html("b", {}, heading), ...reasons.map((line) => div("muted", line)));
    doubtful.update(scene.chance, state.selected);
    if (!isNewScene) return;
    view.follow(scene);
    // Text can be measured only once it is on the page.
    requestAnimationFrame(() =>
      variables.all().each(function (node) {
        fitText(this, node);
      }),
    );
  }

  return { el, update };
}
