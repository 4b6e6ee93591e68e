/**
 * The SVG paths between and around the graph's nodes.
 *
 * A finding is a set of dependent variables. It is drawn either as a plain edge between two ends, or as a node of its
 * own with a spoke to each end. A hull is the shaded outline around a cluster of variables.
 */

import { polygonContains, polygonHull } from "d3-polygon";
import type { Hull, Point, SceneFinding, SceneNode } from "../types";

/** The nodes by their ids. */
export type Nodes = Map<string, SceneNode>;

const LARGEST_CORNER_RADIUS = 18;
/** The number of points that stand for a node's rounded outline. */
const RIM_POINTS = 32;

export function centre(nodes: Nodes, id: string | undefined): Point {
  const node = nodes.get(id ?? "");
  return [node?.x ?? 0, node?.y ?? 0];
}

/** Return a plain edge as a quadratic Bézier curve. Its control point lies `bend` lengths to one side of the middle. */
function curve(nodes: Nodes, { ends, bend }: SceneFinding): { start: Point; control: Point; end: Point } {
  const [x0, y0] = centre(nodes, ends[0]);
  const [x1, y1] = centre(nodes, ends[1]);
  const control: Point = [(x0 + x1) / 2 + bend * (y0 - y1), (y0 + y1) / 2 + bend * (x1 - x0)];
  return { start: [x0, y0], control, end: [x1, y1] };
}

/** Return the path of a finding's spokes or edge. A point in a template prints as "x,y". */
export function strokes(nodes: Nodes, finding: SceneFinding): string {
  const { node, ends } = finding;
  if (node) return ends.map((end) => `M${centre(nodes, node)}L${centre(nodes, end)}`).join("");
  const { start, control, end } = curve(nodes, finding);
  return `M${start}Q${control} ${end}`;
}

/** Return where a finding's label goes: on its node, or at the parameter `labelAt` along its edge. */
export function anchor(nodes: Nodes, finding: SceneFinding): Point {
  if (finding.node) return centre(nodes, finding.node);
  const { start, control, end } = curve(nodes, finding);
  const t = finding.labelAt ?? 0.5;
  const along = (axis: 0 | 1) => (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * control[axis] + t ** 2 * end[axis];
  return [along(0), along(1)];
}

/** Return the radius of the corners of a variable's box. */
export function radius(node: SceneNode): number {
  return Math.min(LARGEST_CORNER_RADIUS, node.h / 2);
}

/** Return the convex polygon that goes around the nodes' rounded boxes at the distance `pad`. */
function outline(nodes: SceneNode[], pad: number): Point[] {
  const rim: Point[] = [];
  for (const node of nodes) {
    const r = radius(node);
    for (let k = 0; k < RIM_POINTS; k++) {
      // Each quarter of a circle is moved out to its corner of the box. The half step keeps points off the axes.
      const angle = ((k + 0.5) * 2 * Math.PI) / RIM_POINTS;
      const cos = Math.cos(angle);
      const sin = Math.sin(angle);
      rim.push([
        node.x + Math.sign(cos) * (node.w / 2 - r) + (r + pad) * cos,
        node.y + Math.sign(sin) * (node.h / 2 - r) + (r + pad) * sin,
      ]);
    }
  }
  return polygonHull(rim) ?? [];
}

/** Return the pairs of nodes that a minimum spanning tree joins, by Prim's algorithm. */
function spanningTree(nodes: SceneNode[]): SceneNode[][] {
  const [first, ...rest] = nodes;
  if (!first) return [];
  const distance = (a: SceneNode, b: SceneNode) => Math.hypot(a.x - b.x, a.y - b.y);
  // Each node that is not yet in the tree, with the nearest one that is.
  const waiting = rest.map((node) => ({ node, nearest: first }));
  const pairs: SceneNode[][] = [];
  while (waiting.length) {
    const next = waiting.reduce((a, b) => (distance(a.node, a.nearest) <= distance(b.node, b.nearest) ? a : b));
    waiting.splice(waiting.indexOf(next), 1);
    pairs.push([next.node, next.nearest]);
    for (const other of waiting) {
      if (distance(other.node, next.node) < distance(other.node, other.nearest)) other.nearest = next.node;
    }
  }
  return pairs;
}

function polygonPath(polygon: Point[]): string {
  const corners = polygon.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`);
  return `M${corners.join("L")}Z`;
}

/** Return a hull's path: the convex outline or, if that would take in another variable, bands between its nodes. */
export function hullPath(nodes: Nodes, hull: Hull): string {
  const members = hull.nodes.flatMap((id) => nodes.get(id) ?? []);
  const outsiders = [...nodes.values()].filter((node) => node.kind === "variable" && !members.includes(node));
  const holdsOutsider = (polygon: Point[]) => outsiders.some(({ x, y }) => polygonContains(polygon, [x, y]));
  const convex = outline(members, hull.pad);
  if (!holdsOutsider(convex)) return polygonPath(convex);

  const shapes = spanningTree(members).map((pair) => outline(pair, hull.pad));
  // The area between the members' centres is filled too, if no outsider is in it.
  const core = polygonHull(members.map(({ x, y }): Point => [x, y]));
  if (core && !holdsOutsider(core)) shapes.push(core);
  return shapes.map(polygonPath).join("");
}
