/** Which part of the scene is in view: fitting it, zooming and panning. */

import { select } from "d3-selection";
import { zoom, zoomIdentity } from "d3-zoom";
import { attributes, button } from "../dom";
import type { Scene } from "../types";

type Box = Scene["box"];

function union(a: Box, b: Box): Box {
  const [x, y] = [Math.min(a[0], b[0]), Math.min(a[1], b[1])];
  return [x, y, Math.max(a[0] + a[2], b[0] + b[2]) - x, Math.max(a[1] + a[3], b[1] + b[3]) - y];
}

export function camera(canvas: SVGSVGElement, world: SVGGElement) {
  const zooming = zoom<SVGSVGElement, unknown>()
    .scaleExtent([0.5, 12])
    // A plain wheel or finger scrolls the page.
    .filter((event) =>
      event.type === "wheel" ? event.ctrlKey || event.metaKey : event.type === "mousedown" && !event.button,
    )
    .wheelDelta((event) => -Math.max(-0.3, Math.min(0.3, event.deltaY * (event.deltaMode ? 0.05 : 0.01))))
    .on("zoom", ({ transform }) => attributes(world, { transform: transform.toString() }));
  const surface = select(canvas).call(zooming);
  let view: Box | undefined;
  let last: Scene | undefined;

  function show(box: Box): void {
    view = box;
    attributes(canvas, { viewBox: box.join(" ") });
    canvas.parentElement?.style.setProperty("--mvw-aspect", String(box[2] / box[3]));
    canvas.parentElement?.style.setProperty("--mvw-natural", `${Math.round(box[3])}px`);
  }

  function fit(scene = last): void {
    if (!scene) return;
    const [x, y, w, h] = scene.box;
    // Slack for what other levels may add, and a floor that keeps a small graph from growing huge.
    const [width, height] = [Math.max(w + 20, 330), Math.max(h + 20, 290)];
    show([x + (w - width) / 2, y + (h - height) / 2, width, height]);
    surface.call(zooming.transform, zoomIdentity);
  }

  /** While the variables keep their places, so does the view. It only ever widens. */
  function follow(scene: Scene): void {
    const places = (of?: Scene) =>
      (of?.nodes ?? []).filter((n) => n.kind === "variable").map((n) => `${n.name} ${n.x} ${n.y}`);
    const [before, now] = [places(last), places(scene)];
    const same = before.length === now.length && now.filter((place, i) => place !== before[i]).length <= 1;
    last = scene;
    if (same && view) show(union(view, scene.box));
    else fit();
  }

  const named = (name: string) => ({ "aria-label": name, title: name });
  const buttons = [
    button("+", () => surface.call(zooming.scaleBy, 1.4), named("Zoom in")),
    button("−", () => surface.call(zooming.scaleBy, 1 / 1.4), named("Zoom out")),
    button("Fit", () => fit(), named("Fit to view")),
  ];
  return { follow, buttons };
}
