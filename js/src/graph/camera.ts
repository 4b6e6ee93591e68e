/** Which part of the graph's scene is in view: fitting it, zooming and panning. Lengths are in the scene's units. */

import { drag } from "d3-drag";
import { pointer, select } from "d3-selection";
import { button, clamp, consume, setAttributes } from "../dom";
import type { Point, Scene } from "../types";

type Box = Scene["box"];

const ZOOM_RANGE: [least: number, most: number] = [0.5, 12];
/** The factor by which the + and − buttons zoom. */
const ZOOM_STEP = 1.4;
/** How far the wheel zooms, in powers of two: for each pixel or line that it scrolls, and at most in one event. */
const WHEEL = { perPixel: 0.01, perLine: 0.05, most: 0.3 };
/** Room around a fitted scene, for what other significance levels may add. */
const SLACK = 20;
/** The least size of the view, which keeps a small graph from growing huge. */
const LEAST_VIEW = { width: 330, height: 290 };

/** Return the smallest box that holds both. */
function union([ax, ay, aWidth, aHeight]: Box, [bx, by, bWidth, bHeight]: Box): Box {
  const left = Math.min(ax, bx);
  const top = Math.min(ay, by);
  const right = Math.max(ax + aWidth, bx + bWidth);
  const bottom = Math.max(ay + aHeight, by + bHeight);
  return [left, top, right - left, bottom - top];
}

/** Return the factor by which one event of the wheel zooms. */
function wheelZoom({ deltaY, deltaMode }: WheelEvent): number {
  const rate = deltaMode === WheelEvent.DOM_DELTA_PIXEL ? WHEEL.perPixel : WHEEL.perLine;
  return 2 ** -clamp(deltaY * rate, -WHEEL.most, WHEEL.most);
}

/** Say whether two scenes have their variables in the same places, but for one that the user may have dragged. */
function haveSameLayout(before: Scene, after: Scene): boolean {
  const placesIn = ({ nodes }: Scene) =>
    nodes.filter((node) => node.kind === "variable").map(({ name, x, y }) => `${name} ${x} ${y}`);
  const oldPlaces = placesIn(before);
  const newPlaces = placesIn(after);
  const moved = newPlaces.filter((place, i) => place !== oldPlaces[i]);
  return oldPlaces.length === newPlaces.length && moved.length <= 1;
}

/**
 * Make a camera, and its buttons. The `viewBox` of `canvas` frames the scene, and the user's zooming and panning
 * transform `world`, the group inside it that holds everything drawn.
 */
export function camera(canvas: SVGSVGElement, world: SVGGElement) {
  let view: Box | undefined;
  let latestScene: Scene | undefined;
  /** The user's zooming and panning: the world is scaled, and then shifted by `x` and `y`. */
  let pose = { x: 0, y: 0, scale: 1 };

  function setPose(x: number, y: number, scale: number): void {
    pose = { x, y, scale };
    setAttributes(world, { transform: `translate(${x},${y}) scale(${scale})` });
  }

  /** Zoom by a factor, so that whatever lies at the given point of the view stays there. */
  function zoomAt([x, y]: Point, factor: number): void {
    const scale = clamp(pose.scale * factor, ...ZOOM_RANGE);
    const growth = scale / pose.scale;
    setPose(x + (pose.x - x) * growth, y + (pose.y - y) * growth, scale);
  }

  function zoomAtMiddle(factor: number): void {
    if (!view) return;
    const [left, top, width, height] = view;
    zoomAt([left + width / 2, top + height / 2], factor);
  }

  // A drag with the main button pans, and the wheel zooms with Ctrl or ⌘. A plain wheel or a finger scrolls the page.
  const panning = drag<SVGSVGElement, unknown>()
    .container(canvas)
    .touchable(false)
    .filter((event) => !event.button)
    .on("drag", ({ dx, dy }) => setPose(pose.x + dx, pose.y + dy, pose.scale));
  select(canvas).call(panning);
  function onWheel(event: WheelEvent): void {
    if (!event.ctrlKey && !event.metaKey) return;
    consume(event);
    zoomAt(pointer(event, canvas), wheelZoom(event));
  }
  canvas.addEventListener("wheel", onWheel, { passive: false });

  /** Frame a box, and tell the style sheet its shape. */
  function show(box: Box): void {
    view = box;
    const [, , width, height] = box;
    setAttributes(canvas, { viewBox: box.join(" ") });
    canvas.parentElement?.style.setProperty("--mvw-aspect", String(width / height));
    canvas.parentElement?.style.setProperty("--mvw-natural", `${Math.round(height)}px`);
  }

  /** Centre the whole scene in the view, and undo any zooming and panning. */
  function fit(): void {
    if (!latestScene) return;
    const [x, y, sceneWidth, sceneHeight] = latestScene.box;
    const width = Math.max(sceneWidth + SLACK, LEAST_VIEW.width);
    const height = Math.max(sceneHeight + SLACK, LEAST_VIEW.height);
    show([x + (sceneWidth - width) / 2, y + (sceneHeight - height) / 2, width, height]);
    setPose(0, 0, 1);
  }

  /** Take a new scene. While the variables keep their places the view only ever widens; a new layout is fitted. */
  function follow(scene: Scene): void {
    const keepsLayout = latestScene !== undefined && haveSameLayout(latestScene, scene);
    latestScene = scene;
    if (keepsLayout && view) show(union(view, scene.box));
    else fit();
  }

  const named = (name: string) => ({ "aria-label": name, title: name });
  const buttons = [
    button("+", () => zoomAtMiddle(ZOOM_STEP), named("Zoom in")),
    button("−", () => zoomAtMiddle(1 / ZOOM_STEP), named("Zoom out")),
    button("Fit", fit, named("Fit to view")),
  ];
  return { follow, buttons };
}
