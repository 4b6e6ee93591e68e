/**
 * The SVG of each node and finding. Each `draw…` function brings one group up to date, and is called on every drawing.
 *
 * A finding is a set of dependent variables: an edge for a plain pair, an arrow for an ordered one, and otherwise a node
 * with spokes. A flagged finding contains a smaller set that was nearly significant, and that may explain it.
 */

import { fill, setAttributes, svg } from "../dom";
import type { NodeShape, SceneFinding, SceneNode } from "../types";
import { anchor, type Nodes, radius, strokes } from "./geometry";

const LINE_HEIGHT = 18;
/** The room that a name leaves free in its box, on both sides together. */
const TEXT_MARGIN = 8;
/** The radius of the invisible circle that takes clicks and the focus, on a finding's node and on an edge. */
const HANDLE_RADIUS = { node: 21, edge: 7 };
/** On an arrow it is a box around the label. Its width is `padding`, and `characterWidth` for each character. */
const LABEL_HANDLE = { height: 22, padding: 12, characterWidth: 7 };
/** The size of the badge that counts hidden findings. Its width is `padding`, and `digitWidth` for each digit. */
const BADGE = { height: 15, padding: 16, digitWidth: 7, inset: 8 };

/** Draw a node's box around the origin, with corners of radius `rx`. */
function box(node: SceneNode, rx: number): SVGElement {
  return svg("rect", { x: -node.w / 2, y: -node.h / 2, width: node.w, height: node.h, rx });
}

/** The signature of what each group was last filled with. */
const drawn = new WeakMap<SVGElement, string>();

/** Fill a group only if its signature has changed, which keeps a tooltip open and a click whole across a redraw. */
function fillIfChanged(element: SVGElement, signature: string, content: () => (SVGElement | false)[]): void {
  if (drawn.get(element) === signature) return;
  drawn.set(element, signature);
  fill(element, ...content());
}

/** Draw the outline of a cluster, given its path. */
export function drawHull(element: SVGGElement, d: string): void {
  fillIfChanged(element, d, () => [svg("path", { d })]);
}

/** Draw the count of a variable's hidden findings, such as "+3", on the top right corner of its box. */
function badge({ hidden, w, h }: SceneNode): SVGElement {
  const { height } = BADGE;
  const width = BADGE.padding + BADGE.digitWidth * String(hidden).length;
  const plate = svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: height / 2 });
  const transform = `translate(${w / 2 - BADGE.inset},${-h / 2})`;
  return svg("g", { class: "mvw-more", transform }, plate, svg("text", {}, `+${hidden}`));
}

/** Return what a screen reader says of a node. */
function spokenName({ kind, name, hidden }: SceneNode): string {
  if (kind !== "variable") return "Cluster";
  return hidden ? `Variable ${name}, with ${hidden} more findings` : `Variable ${name}`;
}

/** Draw the node of a variable or of a cluster. */
export function drawNode(element: SVGGElement, node: SceneNode): void {
  const variable = node.kind === "variable";
  setAttributes(element, {
    transform: `translate(${node.x},${node.y})`,
    role: variable ? "button" : "img",
    "aria-label": spokenName(node),
    "data-variable": variable && node.name,
  });
  element.classList.toggle(`mvw-${node.kind}`, true);
  fillIfChanged(element, JSON.stringify([node.name, node.w, node.hidden]), () => [
    svg("title", {}, variable ? node.name : "A cluster: these variables are tested together, as if they were one"),
    box(node, variable ? radius(node) : 3),
    ...node.lines.map((line, i) => svg("text", { y: LINE_HEIGHT * (i - (node.lines.length - 1) / 2) }, line)),
    node.hidden > 0 && badge(node),
  ]);
}

/** Squeeze any name that is wider in this browser's font than Python estimated. */
export function fitText(element: SVGGElement, node: SceneNode): void {
  for (const text of element.querySelectorAll<SVGTextElement>(":scope > text:not([textLength])")) {
    if (text.getComputedTextLength() > node.w - TEXT_MARGIN)
      setAttributes(text, { textLength: node.w - TEXT_MARGIN, lengthAdjust: "spacingAndGlyphs" });
  }
}

/** Each draws a finding's node around the origin, given half of the node's width. */
const SHAPES: Record<NodeShape, (half: number) => SVGElement> = {
  diamond: (half) => svg("polygon", { points: `${half},0 0,${half} ${-half},0 0,${-half}` }),
  circle: (half) => svg("circle", { class: "mvw-disc", r: 0.8 * half }),
};

/**
 * Draw a finding's label. On a node it is a value in a box or, with no `label`, the order inside the finding's shape.
 */
function labelMarks(nodes: Nodes, finding: SceneFinding): (SVGElement | false)[] {
  const node = nodes.get(finding.node ?? "");
  if (!node || finding.shape === "arrow") {
    return [finding.labelAt !== null && svg("text", { class: "mvw-edge-label" }, finding.label)];
  }
  const half = node.w / 2;
  const corner = finding.label ? `translate(${half},${-node.h / 2})` : `translate(${half - 4},${4 - half})`;
  return [
    finding.label ? box(node, 5) : SHAPES[finding.shape](half),
    svg("text", { class: finding.label ? "mvw-value" : "mvw-numeral" }, node.lines[0]),
    finding.flagged &&
      svg("g", { class: "mvw-flag", transform: corner }, svg("circle", { r: 6 }), svg("text", {}, "!")),
  ];
}

/** Return a finding's tooltip, which is also what a screen reader says. */
function described(finding: SceneFinding): string {
  return `${finding.title}: ${finding.detail}${finding.flagged ? ". A near miss inside it may explain it" : ""}`;
}

/** Give the style sheet a finding's colours, its pen, and what decides its dashes. */
function paint(element: SVGGElement, finding: SceneFinding): void {
  const [width, opacity] = finding.pen;
  setAttributes(element, {
    style: `--mvw-order:${finding.colour};--mvw-ink:${finding.ink};--mvw-width:${width}px;--mvw-opacity:${opacity}`,
    "data-falling": finding.direction < 0,
    "data-arrow": finding.shape === "arrow",
    "data-unsettled": !finding.settled,
    "data-verdict": finding.verdict || null,
  });
}

/** Draw a finding's lines, over a wider and invisible copy that takes the pointer. They lie under all the labels. */
export function drawLines(element: SVGGElement, nodes: Nodes, finding: SceneFinding): void {
  const { line: d, head } = strokes(nodes, finding);
  paint(element, finding);
  fillIfChanged(element, d + described(finding), () => [
    svg("title", {}, described(finding)),
    svg("path", { class: "mvw-reach", d }),
    svg("path", { class: "mvw-stroke", d }),
    head !== "" && svg("path", { class: "mvw-arrowhead", d: head }),
  ]);
}

/** Draw the invisible shape that takes a finding's clicks, and shows the keyboard's focus. */
function handle({ shape, node, label }: SceneFinding): SVGElement {
  if (shape !== "arrow") {
    return svg("circle", { class: "mvw-handle", r: node ? HANDLE_RADIUS.node : HANDLE_RADIUS.edge });
  }
  const { height, padding, characterWidth } = LABEL_HANDLE;
  const width = padding + characterWidth * label.length;
  return svg("rect", { class: "mvw-handle", x: -width / 2, y: -height / 2, width, height, rx: height / 2 });
}

/** Draw the part of a finding that is a button: its node, or the place of the label on its edge. */
export function drawFinding(element: SVGGElement, nodes: Nodes, finding: SceneFinding): void {
  paint(element, finding);
  setAttributes(element, {
    transform: `translate(${anchor(nodes, finding)})`,
    role: "button",
    "aria-label": described(finding),
    "data-finding": JSON.stringify(finding.variables),
    "data-order": finding.order,
    "data-kind": finding.kind,
  });
  fillIfChanged(element, JSON.stringify([described(finding), finding.label, finding.labelAt, finding.node]), () => [
    svg("title", {}, described(finding)),
    handle(finding),
    ...labelMarks(nodes, finding),
  ]);
}
