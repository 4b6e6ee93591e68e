import { button, counted, html, svg } from "../dom";
import { DIRECTION_WORDS } from "../matrix/cells";
import type { Pen, Scene, Shape } from "../types";
import type { GraphActions, GraphState } from "./state";

const VERDICTS = { hit: "hit", miss: "missed", false: "false finding" };

/** Each draws the small form of a finding's node, in a colour. */
const SHAPES: Record<Shape, (fill: string) => SVGElement> = {
  diamond: (fill) => svg("path", { d: "M8,0 0,8 -8,0 0,-8Z", fill }),
  circle: (fill) => svg("circle", { r: 7, fill }),
};

function swatch(...marks: SVGElement[]): SVGElement {
  return svg("svg", { viewBox: "-11 -9 22 18", width: 22, height: 18, "aria-hidden": "true" }, ...marks);
}

function entry(mark: SVGElement, text: string, title?: string): HTMLElement {
  return html("span", { class: "mvw-entry", title }, mark, text);
}

function line(colour: string | undefined, [width, opacity]: Pen, falling = false): SVGElement {
  const style = `--mvw-order:${colour};--mvw-width:${width}px;--mvw-opacity:${opacity}`;
  return swatch(svg("g", { style, "data-falling": falling }, svg("path", { class: "mvw-stroke", d: "M-9,0H9" })));
}

function scale({ pens }: Scene): HTMLElement {
  const steps = [1, 5, 9].flatMap((tenths) => [line("currentColor", pens[tenths] ?? [1, 1]), `0.${tenths}`]);
  return html("span", { class: "mvw-entry" }, "strength", ...steps);
}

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

export function legend(scene: Scene, state: GraphState, actions: GraphActions): (HTMLElement | false)[] {
  const orders = scene.legend
    .filter(({ order }) => order > 2 || scene.legend.length > 1)
    .map(({ order, colour }) => {
      const mark =
        order > 2 ? SHAPES.diamond(colour) : svg("path", { d: "M-9,0H9", stroke: "currentColor", "stroke-width": 1.5 });
      const alone = state.order === order;
      const chip = button(swatch(mark), () => actions.filter?.(alone ? 0 : order), {
        class: "mvw-entry mvw-chip",
        title: alone ? "Show all orders" : "Show this order alone",
        "aria-pressed": String(alone),
        "data-focus": order,
      });
      chip.append(`order ${order}`);
      return chip;
    });
  const cluster = swatch(svg("rect", { class: "mvw-hull", x: -10, y: -7, width: 20, height: 14, rx: 7 }));
  const flag = swatch(svg("g", { class: "mvw-flag" }, svg("circle", { r: 6 }), svg("text", {}, "!")));
  const ways = [1, -1, 0].filter((way) => scene.findings.some((f) => f.order === 2 && f.direction === way));
  const dotted = svg(
    "g",
    { "data-unsettled": true, style: "--mvw-order:currentColor;--mvw-width:2px" },
    svg("path", { class: "mvw-stroke", d: "M-9,0H9" }),
  );
  const { showAll } = actions;
  return [
    ...ways.map((way) => entry(line(scene.colours[way + 1], [2.5, 0.9], way < 0), DIRECTION_WORDS[way + 1] ?? "")),
    ...orders,
    ...scene.kinds.map(({ label, hint, shape, colour }) => entry(swatch(SHAPES[shape](colour)), label, hint)),
    scene.findings.some((f) => !f.settled) && entry(swatch(dotted), "unsettled", "Other variables may explain it"),
    scene.findings.length > 0 && scale(scene),
    scene.hulls.length > 0 && entry(cluster, "cluster"),
    scene.findings.some((f) => f.flagged) && entry(flag, "near miss inside", "A lower-order near miss may explain it"),
    scene.hidden > 0 && html("span", { class: "mvw-hidden-count" }, `${counted(scene.hidden, "finding")} hidden`),
    showAll !== undefined &&
      (scene.hidden > 0 || state.all) &&
      button(state.all ? "Show the strongest" : "Show more", () => showAll(!state.all), { "data-focus": "all" }),
  ];
}
