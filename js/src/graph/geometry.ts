/** Paths between nodes. */

import { polygonContains, polygonHull } from "d3-polygon";
import type { Hull, Point, SceneFinding, SceneNode } from "../types";

export type Nodes = Map<string, SceneNode>;

export function centre(nodes: Nodes, id: string | undefined): Point {
  const node = nodes.get(id ?? "");
  return [node?.x ?? 0, node?.y ?? 0];
}

/** A plain edge is a quadratic curve, whose control point lies `bend` lengths to one side. */
function curve(nodes: Nodes, finding: SceneFinding): [Point, Point, Point] {
  const [a, b] = [centre(nodes, finding.ends[0]), centre(nodes, finding.ends[1])];
  return [a, [(a[0] + b[0]) / 2 + finding.bend * (a[1] - b[1]), (a[1] + b[1]) / 2 + finding.bend * (b[0] - a[0])], b];
}

export function strokes(nodes: Nodes, finding: SceneFinding): string {
  const { node, ends } = finding;
  if (node) return ends.map((end) => `M${centre(nodes, node)}L${centre(nodes, end)}`).join("");
  const [a, control, b] = curve(nodes, finding);
  return `M${a}Q${control} ${b}`;
}

/** Where a finding's label goes. */
export function anchor(nodes: Nodes, finding: SceneFinding): Point {
  if (finding.node) return centre(nodes, finding.node);
  const [a, control, b] = curve(nodes, finding);
  const t = finding.labelAt ?? 0.5;
  const mix = (i: 0 | 1) => (1 - t) ** 2 * a[i] + 2 * t * (1 - t) * control[i] + t ** 2 * b[i];
  return [mix(0), mix(1)];
}

export function radius(node: SceneNode): number {
  return Math.min(18, node.h / 2);
}

function outline(nodes: SceneNode[], pad: number): Point[] {
  const rim = nodes.flatMap((node) =>
    Array.from({ length: 32 }, (_, k): Point => {
      const [x, y] = [Math.cos(((k + 0.5) * Math.PI) / 16), Math.sin(((k + 0.5) * Math.PI) / 16)];
      const r = radius(node);
      return [
        node.x + Math.sign(x) * (node.w / 2 - r) + (r + pad) * x,
        node.y + Math.sign(y) * (node.h / 2 - r) + (r + pad) * y,
      ];
    }),
  );
  return polygonHull(rim) ?? [];
}

/** The pairs of a minimum spanning tree. */
function neighbours(nodes: SceneNode[]): SceneNode[][] {
  const [first, ...rest] = nodes;
  if (!first) return [];
  const apart = (a: SceneNode, b: SceneNode) => Math.hypot(a.x - b.x, a.y - b.y);
  const waiting = rest.map((node) => ({ node, nearest: first }));
  const pairs: SceneNode[][] = [];
  while (waiting.length) {
    const next = waiting.reduce((a, b) => (apart(a.node, a.nearest) <= apart(b.node, b.nearest) ? a : b));
    waiting.splice(waiting.indexOf(next), 1);
    pairs.push([next.node, next.nearest]);
    for (const other of waiting) {
      if (apart(other.node, next.node) < apart(other.node, other.nearest)) other.nearest = next.node;
    }
  }
  return pairs;
}

/** The convex hull or, if that would take in an outsider, a band from member to nearest member. */
export function hullPath(nodes: Nodes, hull: Hull): string {
  const members = hull.nodes.flatMap((id) => nodes.get(id) ?? []);
  const convex = outline(members, hull.pad);
  const outsiders = [...nodes.values()].filter((node) => node.kind === "variable" && !members.includes(node));
  const clean = !outsiders.some(({ x, y }) => polygonContains(convex, [x, y]));
  const shapes = clean ? [convex] : neighbours(members).map((pair) => outline(pair, hull.pad));
  const core = polygonHull(members.map(({ x, y }): Point => [x, y]));
  if (!clean && core && !outsiders.some(({ x, y }) => polygonContains(core, [x, y]))) shapes.push(core);
  return shapes.map((shape) => `M${shape.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}Z`).join("");
}
