/** A small chart. Its marks stretch with the panel, and its labels are HTML, so that they wrap and stay crisp. */

import { div, html, svg } from "../dom";
import type { Axis, Chart, Point } from "../types";

type Tick = Axis["ticks"][number];
/** About how many characters fit across a panel at its narrowest. */
const ACROSS = 46;

/** The ticks that are at least `gap` apart. */
function spaced(axis: Axis, gap: number): Tick[] {
  const kept: Tick[] = [];
  for (const tick of axis.ticks) if (kept.every(({ at }) => Math.abs(at - tick.at) >= gap)) kept.push(tick);
  return kept;
}

const [x, y] = [(value: number) => 100 * value, (value: number) => 100 * (1 - value)];

/** A few paths, not one, so that overlapping points darken. */
function dots(points: Point[]): SVGElement[] {
  const d = (part: number) => points.flatMap(([a, b], i) => (i % 5 === part ? `M${x(a)},${y(b)}h0.01` : [])).join("");
  return points.length ? [0, 1, 2, 3, 4].map((part) => svg("path", { class: "mvw-points", d: d(part) })) : [];
}

export function thumbnail(data: Chart | undefined): HTMLElement | string {
  return data ? html("span", { class: "mvw-plot mvw-thumbnail" }, marks(data)) : "";
}

function marks({ points, cells, rules, series }: Chart): SVGElement {
  const coloured = (colour: string, ...children: SVGElement[]) =>
    svg("g", { style: `--mvw-accent:${colour};--mvw-mark:${colour}` }, ...children);
  return svg(
    "svg",
    { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
    ...cells.map(([left, bottom, right, top, shade]) =>
      svg("rect", {
        x: x(left),
        y: y(top),
        width: x(right - left),
        height: x(top - bottom),
        "fill-opacity": 0.22 + 0.7 * shade,
      }),
    ),
    ...dots(points),
    ...series.map(({ colour, points }) => coloured(colour, ...dots(points))),
    svg("path", { class: "mvw-rules", d: rules.map(([a, b, c, d]) => `M${x(a)},${y(b)}L${x(c)},${y(d)}`).join("") }),
    ...series.map(({ colour, line }) =>
      coloured(colour, svg("polyline", { class: "mvw-rules", points: line.map(([a, b]) => [x(a), y(b)]).join(" ") })),
    ),
  );
}

/** A mosaic cell's name and share, of which the style sheet shows as much as fits, and its count as a tooltip. */
function cellName({ box: [left, bottom, right, top], name, share, title }: Chart["names"][number]): HTMLElement {
  const style = `inset:${y(top)}% ${y(right)}% ${x(bottom)}% ${x(left)}%`;
  const text = html("span", { "data-named": name !== "" }, name, html("span", {}, name ? `: ${share}` : share));
  return html("div", { class: "mvw-cell-name", style, title }, text);
}

/** The ticks along the bottom: upright in the longest of their texts that fits, or else turned. */
function ticksAcross(axis: Axis, columns: number): HTMLElement {
  const half = (tick: Tick | undefined, cut: number) => ((tick?.texts[cut]?.length ?? 0) + 1) / 2 / (ACROSS / columns);
  const fits = (ticks: Tick[], cut: number) =>
    ticks.every((tick, i) => !i || tick.at - (ticks[i - 1]?.at ?? 0) >= half(tick, cut) + half(ticks[i - 1], cut));
  const all = spaced(axis, 0.04 * columns);
  const cut = ([0, 1] as const).find((cut) => fits(all, cut));
  const used = cut ?? 1;
  // A long label near an edge grows inwards.
  const shift = (tick: Tick) => (half(tick, used) > Math.min(tick.at, 1 - tick.at) + 0.04 ? x(tick.at) : 50);
  const labels = all.map((tick) => {
    const style = `left:${x(tick.at)}%;translate:${cut === undefined ? -50 : -shift(tick)}%`;
    return html("span", { style, title: tick.texts[0] }, tick.texts[used]);
  });
  const height = cut === undefined && `height:${Math.max(...all.map(({ texts }) => texts[used].length)) * 0.9 + 0.6}ch`;
  return html("div", { class: "mvw-ticks-x", "data-turned": cut === undefined, style: height }, ...labels);
}

/** `columns` charts stand side by side. */
export function chart(data: Chart, columns: number): HTMLElement {
  const [up, cut] = [spaced(data.y, columns > 1 ? 0.13 : 0.06), columns > 2 ? 2 : 1] as const;
  const gutter = Math.max(0, ...up.map(({ texts }) => texts[cut].length + 1));
  const name = `${data.y.label ? `${data.y.label} by ` : ""}${data.x.label} ${data.title}`.trim();
  const key = data.series.map(({ name, colour }) => html("span", { style: `--mvw-order:${colour}` }, name));
  return html(
    "div",
    { class: "mvw-chart", role: "img", "aria-label": name || "Chart", style: `--mvw-gutter:${gutter}ch` },
    div("chart-title", data.title, ...key),
    div("chart-y", data.y.label),
    div(
      "ticks-y",
      ...up.map(({ at, texts }) => html("span", { style: `bottom:${x(at)}%`, title: texts[0] }, texts[cut])),
    ),
    div("plot", marks(data), ...data.names.map(cellName)),
    ticksAcross(data.x, columns),
    div("chart-x", data.x.label),
  );
}
