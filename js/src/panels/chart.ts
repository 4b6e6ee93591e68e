/**
 * A small chart. Its marks are SVG that stretches with the panel, and its labels are HTML, so that they wrap and stay
 * crisp. Python gives all coordinates from 0 to 1, with y upwards. Here they become percentages of the plot.
 */

import { div, html, svg } from "../dom";
import type { Axis, Chart, Point } from "../types";

type Tick = Axis["ticks"][number];

/** Each tick has three texts, which these pick from `texts`. */
const WHOLE = 0;
const SHORT = 1;
const SHORTEST = 2;
type TextForm = typeof WHOLE | typeof SHORT | typeof SHORTEST;

/** About how many characters fit across a panel at its narrowest. */
const PANEL_CHARACTERS = 46;
/** The least distance between ticks: along the bottom as a share of the panel, and up the side as one of the plot. */
const TICK_GAP = { across: 0.04, upAlone: 0.06, upSideBySide: 0.13 };
/** The share of the plot's width by which a label may stick out at a side. */
const OVERHANG = 0.04;
/** The height of turned labels, in the CSS unit `ch`. */
const TURNED_HEIGHT = { perCharacter: 0.9, padding: 0.6 };
/** Points are dealt out to this many paths. Within one path, points that overlap would not darken. */
const POINT_PATHS = 5;
/** A cell's opacity at shade 0, and how much more it has at shade 1. */
const CELL_OPACITY = { least: 0.22, range: 0.7 };

const percent = (share: number) => 100 * share;
/** Turn a coordinate into its distance from the far edge: from the top for a y, and from the right for an x. */
const flipped = (share: number) => 100 * (1 - share);
const svgPoint = ([x, y]: Point) => `${percent(x)},${flipped(y)}`;

/** Return the ticks without those that come within `gap` of an earlier one. */
function spaced(axis: Axis, gap: number): Tick[] {
  const kept: Tick[] = [];
  for (const tick of axis.ticks) {
    if (kept.every(({ at }) => Math.abs(at - tick.at) >= gap)) kept.push(tick);
  }
  return kept;
}

/** Draw each point as a tiny stroke, whose round cap stays a circle however the plot is stretched. */
function dots(points: Point[]): SVGElement[] {
  if (!points.length) return [];
  const paths: SVGElement[] = [];
  for (let part = 0; part < POINT_PATHS; part++) {
    const dealt = points.filter((_, i) => i % POINT_PATHS === part);
    paths.push(svg("path", { class: "mvw-points", d: dealt.map((point) => `M${svgPoint(point)}h0.01`).join("") }));
  }
  return paths;
}

function cellRectangle([left, bottom, right, top, shade]: Chart["cells"][number]): SVGElement {
  return svg("rect", {
    x: percent(left),
    y: flipped(top),
    width: percent(right - left),
    height: percent(top - bottom),
    "fill-opacity": CELL_OPACITY.least + CELL_OPACITY.range * shade,
  });
}

function band(corners: Point[]): SVGElement {
  return svg("polygon", { class: "mvw-band", points: corners.map(svgPoint).join(" ") });
}

/** Draw all that lies inside the plot: the cells, then the points, and the lines on top. */
function marks({ points, cells, rules, series }: Chart): SVGElement {
  const coloured = (colour: string, ...children: SVGElement[]) =>
    svg("g", { style: `--mvw-accent:${colour};--mvw-mark:${colour}` }, ...children);
  const rulePaths = rules.map(([x0, y0, x1, y1]) => `M${svgPoint([x0, y0])}L${svgPoint([x1, y1])}`);
  return svg(
    "svg",
    { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
    ...cells.map(cellRectangle),
    ...dots(points),
    ...series.map(({ colour, points, bands }) => coloured(colour, ...bands.map(band), ...dots(points))),
    // Among coloured series, a rule is the line through all of them.
    svg("path", { class: "mvw-rules", "data-pooled": series.length > 0, d: rulePaths.join("") }),
    ...series.map(({ colour, line }) =>
      coloured(colour, svg("polyline", { class: "mvw-rules", points: line.map(svgPoint).join(" ") })),
    ),
  );
}

/** Draw a chart's marks with no axes, or return "" if there is no chart. */
export function thumbnail(data: Chart | undefined): HTMLElement | string {
  return data ? html("span", { class: "mvw-plot mvw-thumbnail" }, marks(data)) : "";
}

/** Label a mosaic's cell with its share and a tooltip. The style sheet adds its name if that fits. */
function cellName({ box: [left, bottom, right, top], at, name, share, title }: Chart["names"][number]): HTMLElement {
  const style = `inset:${flipped(top)}% ${flipped(right)}% ${percent(bottom)}% ${percent(left)}%`;
  // The text is placed within its cell, which may be too small to have any width or height.
  const within = (value: number, low: number, high: number) => percent((value - low) / (high - low || 1));
  const place = at && `left:${within(at[0], left, right)}%;top:${within(at[1], top, bottom)}%`;
  const text = place && html("span", { style: place }, html("span", {}, name && `${name} `), share);
  return html("div", { class: "mvw-cell-name", style, title }, text);
}

/** Label the ticks along the bottom: upright, in their whole or short texts if those fit, and otherwise turned. */
function bottomTicks(axis: Axis, columns: number): HTMLElement {
  const ticks = spaced(axis, TICK_GAP.across * columns);

  /** Estimate half the width of a label and a space, as a share of the plot's width. */
  function halfWidth(tick: Tick, form: TextForm): number {
    return (tick.texts[form].length + 1) / 2 / (PANEL_CHARACTERS / columns);
  }

  function fitUpright(form: TextForm): boolean {
    return ticks.every((tick, i) => {
      const previous = ticks[i - 1];
      return !previous || tick.at - previous.at >= halfWidth(tick, form) + halfWidth(previous, form);
    });
  }

  const form = fitUpright(WHOLE) ? WHOLE : SHORT;
  const isTurned = !fitUpright(form);
  const labels = ticks.map((tick) => {
    // A label is centred on its tick, but a long one near an edge grows inwards.
    const sticksOut = !isTurned && halfWidth(tick, form) > Math.min(tick.at, 1 - tick.at) + OVERHANG;
    const shift = sticksOut ? percent(tick.at) : 50;
    const style = `left:${percent(tick.at)}%;translate:${-shift}%`;
    return html("span", { style, title: tick.texts[WHOLE] }, tick.texts[form]);
  });
  const longest = Math.max(...ticks.map(({ texts }) => texts[form].length));
  const style = isTurned && `height:${longest * TURNED_HEIGHT.perCharacter + TURNED_HEIGHT.padding}ch`;
  return html("div", { class: "mvw-ticks-x", "data-turned": isTurned, style }, ...labels);
}

/** Name the colours of a chart's series. Charts that stand side by side share these. */
export function seriesLegend(data: Chart | undefined): HTMLElement {
  const named = data?.series.filter(({ name }) => name) ?? [];
  return div("chart-title", ...named.map(({ name, colour }) => html("span", { style: `--mvw-order:${colour}` }, name)));
}

/** Draw a chart with its title and axes. It is one of `columns` that stand side by side, and share the panel's width. */
export function chart(data: Chart, columns: number): HTMLElement {
  const sideTicks = spaced(data.y, columns > 1 ? TICK_GAP.upSideBySide : TICK_GAP.upAlone);
  const form = columns > 2 ? SHORTEST : SHORT;
  const sideLabels = sideTicks.map(({ at, texts }) =>
    html("span", { style: `bottom:${percent(at)}%`, title: texts[WHOLE] }, texts[form]),
  );
  const gutter = Math.max(0, ...sideTicks.map(({ texts }) => texts[form].length + 1));
  const axisNames = data.y.label ? `${data.y.label} by ${data.x.label}` : data.x.label;
  const spokenName = `${axisNames} ${data.title}`.trim() || "Chart";
  return html(
    "div",
    { class: "mvw-chart", role: "img", "aria-label": spokenName, style: `--mvw-gutter:${gutter}ch` },
    div("chart-title", data.title),
    div("chart-y", data.y.label),
    div("ticks-y", ...sideLabels),
    div("plot", marks(data), ...data.names.map(cellName)),
    bottomTicks(data.x, columns),
    div("chart-x", data.x.label),
  );
}
