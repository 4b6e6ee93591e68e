/** The SVG of each node and finding. */

import { attributes, fill, svg } from "../dom";
import type { SceneFinding, SceneNode, Shape } from "../types";
import { anchor, type Nodes, radius, strokes } from "./geometry";

const LINE = 18;

function box(node: SceneNode, rx: number): SVGElement {
  return svg("rect", { x: -node.w / 2, y: -node.h / 2, width: node.w, height: node.h, rx });
}

/** Refill only on a change, which keeps a tooltip open and a click whole across a redraw. */
function once(element: SVGElement, signature: string, content: () => (SVGElement | false)[]): void {
  if (drawn.get(element) === signature) return;
  drawn.set(element, signature);
  fill(element, ...content());
}
const drawn = new WeakMap<SVGElement, string>();

export function drawHull(element: SVGGElement, d: string): void {
  once(element, d, () => [svg("path", { d })]);
}

function badge({ hidden, w, h }: SceneNode): SVGElement {
  const [text, width] = [`+${hidden}`, 16 + 7 * String(hidden).length];
  const plate = svg("rect", { x: -width / 2, y: -7.5, width, height: 15, rx: 7.5 });
  return svg("g", { class: "mvw-more", transform: `translate(${w / 2 - 8},${-h / 2})` }, plate, svg("text", {}, text));
}

export function drawNode(element: SVGGElement, node: SceneNode): void {
  const variable = node.kind === "variable";
  attributes(element, {
    transform: `translate(${node.x},${node.y})`,
    role: variable ? "button" : "img",
    "aria-label": variable
      ? `Variable ${node.name}${node.hidden ? `, with ${node.hidden} more findings` : ""}`
      : "Cluster",
    "data-variable": variable && node.name,
  });
  element.classList.toggle(`mvw-${node.kind}`, true);
  once(element, JSON.stringify([node.name, node.w, node.hidden]), () => [
    svg("title", {}, variable ? node.name : "A cluster, tested as one random vector"),
    box(node, variable ? radius(node) : 3),
    ...node.lines.map((line, i) => svg("text", { y: LINE * (i - (node.lines.length - 1) / 2) }, line)),
    node.hidden > 0 && badge(node),
  ]);
}

/** Widths are estimated in Python. Squeeze any name that this browser's font makes wider. */
export function fitText(element: SVGGElement, node: SceneNode): void {
  for (const text of element.querySelectorAll<SVGTextElement>(":scope > text:not([textLength])")) {
    if (text.getComputedTextLength() > node.w - 8)
      attributes(text, { textLength: node.w - 8, lengthAdjust: "spacingAndGlyphs" });
  }
}

/** Each draws a finding's node around the origin, given half of the node's width. */
const SHAPES: Record<Shape, (half: number) => SVGElement> = {
  diamond: (half) => svg("polygon", { points: `${half},0 0,${half} ${-half},0 0,${-half}` }),
  circle: (half) => svg("circle", { class: "mvw-disc", r: 0.8 * half }),
};

function tag(nodes: Nodes, finding: SceneFinding): (SVGElement | false)[] {
  const node = nodes.get(finding.node ?? "");
  if (!node) return [finding.labelAt !== null && svg("text", { class: "mvw-edge-label" }, finding.label)];
  const half = node.w / 2;
  const corner = finding.label ? `translate(${half},${-node.h / 2})` : `translate(${half - 4},${4 - half})`;
  return [
    finding.label ? box(node, 5) : SHAPES[finding.shape](half),
    svg("text", { class: finding.label ? "mvw-value" : "mvw-numeral" }, node.lines[0]),
    finding.flagged &&
      svg("g", { class: "mvw-flag", transform: corner }, svg("circle", { r: 6 }), svg("text", {}, "!")),
  ];
}

function described(finding: SceneFinding): string {
  return `${finding.title}: ${finding.detail}${finding.flagged ? ". A near miss inside it may explain it" : ""}`;
}

function paint(element: SVGGElement, finding: SceneFinding): void {
  attributes(element, {
    style: `--mvw-order:${finding.colour};--mvw-ink:${finding.ink};--mvw-width:${finding.pen[0]}px;--mvw-opacity:${finding.pen[1]}`,
    "data-falling": finding.direction < 0,
    "data-unsettled": !finding.settled,
    "data-verdict": finding.verdict || null,
  });
}

/** A finding's lines lie in a layer under all the labels. */
export function drawLines(element: SVGGElement, nodes: Nodes, finding: SceneFinding): void {
  const d = strokes(nodes, finding);
  paint(element, finding);
  once(element, d + described(finding), () => [
    svg("title", {}, described(finding)),
    svg("path", { class: "mvw-reach", d }),
    svg("path", { class: "mvw-stroke", d }),
  ]);
}

export function drawFinding(element: SVGGElement, nodes: Nodes, finding: SceneFinding): void {
  paint(element, finding);
  attributes(element, {
    transform: `translate(${anchor(nodes, finding)})`,
    role: "button",
    "aria-label": described(finding),
    "data-finding": JSON.stringify(finding.variables),
    "data-order": finding.order,
    "data-kind": finding.kind,
  });
  once(element, JSON.stringify([described(finding), finding.label, finding.labelAt, finding.node]), () => [
    svg("title", {}, described(finding)),
    svg("circle", { class: "mvw-handle", r: finding.node ? 21 : 7 }),
    ...tag(nodes, finding),
  ]);
}
