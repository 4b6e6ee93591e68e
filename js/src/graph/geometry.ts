/**
 * The SVG paths between and around the graph's nodes.
 *
 * A finding is a set of dependent variables. It is drawn either as a plain edge between two ends, or as a node of its
 * own with a spoke to each end. An ordered pair is an edge with an arrowhead. A hull is the shaded outline around a
 * cluster of variables.
 */

import { polygonContains, polygonHull } from "d3-polygon";
import type { Hull, Point, SceneFinding, SceneNode } from "../types";

/** The nodes by their ids. */
export type Nodes = Map<string, SceneNode>;

const LARGEST_CORNER_RADIUS = 18;
/** The number of points that stand for a node's rounded outline. */
const RIM_POINTS = 32;
/** An arrow is searched in so many steps for its tip, which keeps this gap from the box that it points at. */
const ARROW = { steps: 400, gap: 2 };
/** The length of an arrow's head, what each pixel of the line's width adds to it, and half its width over its length. */
const HEAD = { length: 9, growth: 1.5, spread: 0.45 };

interface Curve {
  start: Point;
  control: Point;
  end: Point;
}

export function centre(nodes: Nodes, id: string | undefined): Point {
  const node = nodes.get(id ?? "");
  return [node?.x ?? 0, node?.y ?? 0];
}

/** Return a plain edge as a quadratic Bézier curve. Its control point lies `bend` lengths to one side of the middle. */
function curve(nodes: Nodes, { ends, bend }: SceneFinding): Curve {
  const [x0, y0] = centre(nodes, ends[0]);
  const [x1, y1] = centre(nodes, ends[1]);
  const control: Point = [(x0 + x1) / 2 + bend * (y0 - y1), (y0 + y1) / 2 + bend * (x1 - x0)];
  return { start: [x0, y0], control, end: [x1, y1] };
}

/** Return the point that lies the share `t` of the way from `a` to `b`. */
function between(a: Point, b: Point, t: number): Point {
  return [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];
}

/** Return the part of a curve from its start up to the parameter `t`, by de Casteljau's construction. */
function upTo({ start, control, end }: Curve, t: number): Curve {
  const newControl = between(start, control, t);
  return { start, control: newControl, end: between(newControl, between(control, end, t), t) };
}

/** Shorten a curve from its end until that meets a condition. */
function cutBack(whole: Curve, isFarEnough: (end: Point) => boolean): Curve {
  let step = ARROW.steps;
  while (step > 1 && !isFarEnough(upTo(whole, step / ARROW.steps).end)) step--;
  return upTo(whole, step / ARROW.steps);
}

/** Return how far a point lies outside a node's rounded box. */
function distanceFrom(node: SceneNode, [x, y]: Point): number {
  const r = radius(node);
  const dx = Math.max(Math.abs(x - node.x) - (node.w / 2 - r), 0);
  const dy = Math.max(Math.abs(y - node.y) - (node.h / 2 - r), 0);
  return Math.hypot(dx, dy) - r;
}

/** Write a curve as a path. A point in a template prints as "x,y". */
function curvePath({ start, control, end }: Curve): string {
  return `M${start}Q${control} ${end}`;
}

/**
 * Return the paths of a finding's spokes or edge, and of its arrowhead or "". An arrow stops just short of the box that
 * it points at. views/placement.py has the same construction.
 */
export function strokes(nodes: Nodes, finding: SceneFinding): { line: string; head: string } {
  const { node, ends } = finding;
  if (node) return { line: ends.map((end) => `M${centre(nodes, node)}L${centre(nodes, end)}`).join(""), head: "" };
  const whole = curve(nodes, finding);
  const target = nodes.get(ends[1] ?? "");
  if (finding.shape !== "arrow" || !target) return { line: curvePath(whole), head: "" };

  const toTip = cutBack(whole, (point) => distanceFrom(target, point) > ARROW.gap);
  const [tipX, tipY] = toTip.end;
  const length = HEAD.length + HEAD.growth * finding.pen[0];
  const shaft = cutBack(toTip, ([x, y]) => Math.hypot(x - tipX, y - tipY) >= length);
  const [x, y] = shaft.end;
  const dx = HEAD.spread * (y - tipY);
  const dy = HEAD.spread * (tipX - x);
  return { line: curvePath(shaft), head: polygonPath([toTip.end, [x + dx, y + dy], [x - dx, y - dy]]) };
}

/** Return where a finding's label goes: on its node, or at the parameter `labelAt` along its edge. */
export function anchor(nodes: Nodes, finding: SceneFinding): Point {
  if (finding.node) return centre(nodes, finding.node);
  return upTo(curve(nodes, finding), finding.labelAt ?? 0.5).end;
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
