import { button, counted, html, svg } from "../dom";
import type { Scene } from "../types";
import type { GraphActions, GraphState } from "./view";

const VERDICTS = { hit: "hit", miss: "missed", false: "false finding" };

function swatch(...marks: SVGElement[]): SVGElement {
  return svg("svg", { viewBox: "-11 -9 22 18", width: 22, height: 18, "aria-hidden": "true" }, ...marks);
}

function entry(mark: SVGElement, text: string, title?: string): HTMLElement {
  return html("span", { class: "mvw-entry", title }, mark, text);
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
  const orders = scene.legend.map(({ order, colour }) => {
    const mark =
      order > 2
        ? svg("path", { d: "M8,0 0,8 -8,0 0,-8Z", fill: colour })
        : svg("path", { d: "M-9,0H9", stroke: colour, "stroke-width": 3 });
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
  const wedge = swatch(svg("path", { d: "M-10,0 10,-3V3Z", fill: "currentColor" }));
  const { showAll } = actions;
  return [
    ...orders,
    scene.findings.length > 1 && entry(wedge, "strength", "A wider line has a larger statistic"),
    scene.hulls.length > 0 && entry(cluster, "cluster"),
    scene.findings.some((f) => f.flagged) && entry(flag, "near miss inside", "A lower-order near miss may explain it"),
    scene.hidden > 0 && html("span", { class: "mvw-hidden-count" }, `${counted(scene.hidden, "finding")} hidden`),
    showAll !== undefined &&
      (scene.hidden > 0 || state.all) &&
      button(state.all ? "Show the strongest" : "Show more", () => showAll(!state.all), { "data-focus": "all" }),
  ];
}
