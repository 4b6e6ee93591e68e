/**
 * The graph's legend, which explains only the marks that the scene has.
 *
 * A finding is a set of dependent variables, and its order is their number. Pairs are lines, and higher orders are
 * nodes. Each sample of a mark is drawn around the origin, with the classes that graph.css styles.
 */

import { button, type Child, counted, html, svg } from "../dom";
import { DIRECTIONS, directionWord, forDirection } from "../matrix/cells";
import type { Pen, Scene, Shape } from "../types";
import type { GraphActions, GraphState } from "./state";

/** The words for how a finding compares with the truth, which is known in the playground. */
const VERDICTS = { hit: "hit", miss: "missed", false: "false finding" };

const DIRECTION_PEN: Pen = [2.5, 0.9];

/** Each draws the small form of a finding's mark, in a colour. */
const SHAPES: Record<Shape, (fill: string) => SVGElement> = {
  diamond: (fill) => svg("path", { d: "M8,0 0,8 -8,0 0,-8Z", fill }),
  circle: (fill) => svg("circle", { r: 7, fill }),
  arrow: (fill) => svg("path", { d: "M-10,-1.2H2V-5L11,0 2,5V1.2H-10Z", fill }),
};

/** Put marks in a small picture of their own. */
function swatch(...marks: SVGElement[]): SVGElement {
  return svg("svg", { viewBox: "-11 -9 22 18", width: 22, height: 18, "aria-hidden": "true" }, ...marks);
}

/** Make an entry of the legend, with `title` as its tooltip. */
function entry(mark: SVGElement, text: string, title?: string): HTMLElement {
  return html("span", { class: "mvw-entry", title }, mark, text);
}

/** Draw a sample of a pair's line. */
function line(colour: string | undefined, [width, opacity]: Pen, falling = false): SVGElement {
  const style = `--mvw-order:${colour};--mvw-width:${width}px;--mvw-opacity:${opacity}`;
  return swatch(svg("g", { style, "data-falling": falling }, svg("path", { class: "mvw-stroke", d: "M-9,0H9" })));
}

/** Make the entry that shows the lines for strengths of 0.1, 0.5 and 0.9. */
function strengthScale({ pens }: Scene): HTMLElement {
  const steps = [1, 5, 9].flatMap((tenths) => [line("currentColor", pens[tenths] ?? [1, 1]), `0.${tenths}`]);
  return html("span", { class: "mvw-entry" }, "strength", ...steps);
}

/** Make the playground's legend, which counts the hits, the misses and the false findings. */
export function verdicts(scene: Scene): HTMLElement[] {
  return Object.entries(VERDICTS).flatMap(([verdict, text]) => {
    const count = scene.findings.filter((finding) => finding.verdict === verdict).length;
    const mark = svg(
      "g",
      { "data-verdict": verdict, style: "--mvw-width:3px" },
      svg("path", { class: "mvw-stroke", d: "M-10,0H10" }),
    );
    return count ? [entry(swatch(mark), `${text}: ${count}`)] : [];
  });
}

/** Make an entry for each direction that a drawn pair has: rising, falling, and none. */
function directionEntries(scene: Scene): HTMLElement[] {
  const pairs = scene.findings.filter(({ order, shape }) => order === 2 && shape !== "arrow");
  const drawn = DIRECTIONS.filter((direction) => pairs.some((pair) => pair.direction === direction));
  return drawn.map((direction) => {
    const mark = line(forDirection(scene.colours, direction), DIRECTION_PEN, direction < 0);
    return entry(mark, directionWord(direction));
  });
}

/** Make an entry for each kind of finding that has a mark of its own, and one more if any of its arrows falls. */
function kindEntries(scene: Scene): Child[] {
  const hasFallingArrow = scene.findings.some(({ shape, direction }) => shape === "arrow" && direction < 0);
  return scene.kinds.flatMap(({ label, hint, shape, colour }) => [
    entry(swatch(SHAPES[shape](colour)), label, hint),
    shape === "arrow" && hasFallingArrow && entry(line(colour, DIRECTION_PEN, true), `${label}, ${directionWord(-1)}`),
  ]);
}

/** Make a button for each order, which shows that order alone. A graph of pairs only has none. */
function orderButtons(scene: Scene, state: GraphState, actions: GraphActions): HTMLElement[] {
  const orders = scene.legend.filter(({ order }) => order > 2 || scene.legend.length > 1);
  return orders.map(({ order, colour }) => {
    const mark =
      order > 2 ? SHAPES.diamond(colour) : svg("path", { d: "M-9,0H9", stroke: "currentColor", "stroke-width": 1.5 });
    const isAlone = state.order === order;
    const chip = button(swatch(mark), () => actions.filter?.(isAlone ? 0 : order), {
      class: "mvw-entry mvw-chip",
      title: isAlone ? "Show all orders" : "Show this order alone",
      "aria-pressed": String(isAlone),
      "data-focus": order,
    });
    chip.append(`order ${order}`);
    return chip;
  });
}

/** Make the button that switches between the strongest findings and more of them, if there is such a choice. */
function moreButton(scene: Scene, { all }: GraphState, { showAll }: GraphActions): Child {
  if (!showAll || (scene.hidden === 0 && !all)) return null;
  return button(all ? "Show the strongest" : "Show more", () => showAll(!all), { "data-focus": "all" });
}

/** Make the entries and buttons of the legend. */
export function legend(scene: Scene, state: GraphState, actions: GraphActions): Child[] {
  const cluster = swatch(svg("rect", { class: "mvw-hull", x: -10, y: -7, width: 20, height: 14, rx: 7 }));
  const square = swatch(
    svg("rect", { x: -5, y: -5, width: 10, height: 10, rx: 2, fill: forDirection(scene.colours, 0) }),
  );
  const flag = swatch(svg("g", { class: "mvw-flag" }, svg("circle", { r: 6 }), svg("text", {}, "!")));
  const dotted = svg(
    "g",
    { "data-unsettled": true, style: "--mvw-order:currentColor;--mvw-width:2px" },
    svg("path", { class: "mvw-stroke", d: "M-9,0H9" }),
  );
  return [
    ...directionEntries(scene),
    ...orderButtons(scene, state, actions),
    ...kindEntries(scene),
    scene.findings.some((f) => !f.settled) && entry(swatch(dotted), "undecided", "Other variables may explain it"),
    scene.findings.length > 0 && strengthScale(scene),
    scene.hulls.length > 0 && entry(cluster, "cluster"),
    scene.nodes.some(({ kind }) => kind === "cluster") && entry(square, "a cluster as a whole"),
    scene.findings.some((f) => f.flagged) && entry(flag, "near miss inside", "A lower-order near miss may explain it"),
    scene.note && html("span", { class: "mvw-entry" }, scene.note),
    scene.hidden > 0 && html("span", { class: "mvw-hidden-count" }, `${counted(scene.hidden, "finding")} hidden`),
    moreButton(scene, state, actions),
  ];
}
