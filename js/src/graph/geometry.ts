/** Paths between nodes. */

import { polygonContains, polygonHull } from "d3-polygon";
import type { Hull, Point, Scene, SceneFinding, SceneNode } from "../types";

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

/** The convex hull or, if that would take in an outsider, a band along the cluster's edges. */
export function hullPath(nodes: Nodes, hull: Hull, scene: Scene): string {
  const own = new Set(hull.nodes);
  const members = (ids: string[]) => ids.flatMap((id) => nodes.get(id) ?? []);
  const convex = outline(members(hull.nodes), hull.pad);
  const outsiders = [...nodes.values()].filter((node) => node.kind === "variable" && !own.has(node.id));
  let shapes = [convex];
  if (outsiders.some(({ x, y }) => polygonContains(convex, [x, y]))) {
    const edges = [
      ...scene.ties,
      ...scene.findings.flatMap(({ node, ends }) => (node ? ends.map((end) => [node, end]) : [ends])),
    ];
    const thin = (edge: string[]) => members(edge).map((node) => ({ ...node, w: 8, h: 8 }));
    shapes = [
      ...members(hull.nodes).map((node) => outline([node], hull.pad)),
      ...edges.filter((edge) => edge.every((id) => own.has(id))).map((edge) => outline(thin(edge), hull.pad)),
    ];
  }
  return shapes.map((shape) => `M${shape.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}Z`).join("");
}
