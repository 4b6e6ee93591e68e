/** A small chart. Its marks stretch with the panel, and its labels are HTML so that long ones are cut cleanly. */

import { div, html, svg } from "../dom";
import type { Axis, Chart } from "../types";

/** The ticks that are at least `gap` apart. */
function spaced(axis: Axis, gap: number): Axis["ticks"] {
  const kept: Axis["ticks"] = [];
  for (const tick of axis.ticks) if (kept.every(({ at }) => Math.abs(at - tick.at) >= gap)) kept.push(tick);
  return kept;
}

function marks({ points, cells, rules }: Chart): SVGElement {
  const [x, y] = [(value: number) => 100 * value, (value: number) => 100 * (1 - value)];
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
    // A few paths, not one, so that overlapping points darken.
    ...[0, 1, 2, 3, 4].map((part) =>
      svg("path", {
        class: "mvw-points",
        d: points
          .filter((_, i) => i % 5 === part)
          .map(([a, b]) => `M${x(a)},${y(b)}h0.01`)
          .join(""),
      }),
    ),
    svg("path", { class: "mvw-rules", d: rules.map(([a, b, c, d]) => `M${x(a)},${y(b)}L${x(c)},${y(d)}`).join("") }),
  );
}

export function chart(data: Chart, small: boolean): HTMLElement {
  const across = spaced(data.x, small ? 0.24 : 0.11);
  const up = spaced(data.y, small ? 0.17 : 0.11);
  const room = (at: number) =>
    Math.min(1, ...across.filter((tick) => tick.at !== at).map((tick) => Math.abs(tick.at - at)));
  // A long label near an edge grows inwards.
  const anchor = (at: number, text: string) => (text.length > 4 && Math.abs(at - 0.5) > 0.43 ? 100 * at : 50);
  const tick = (text: string, style: string) => html("span", { style, title: text }, text);
  const text = (name: string, content: string) => html("div", { class: `mvw-chart-${name}`, title: content }, content);
  const gutter = Math.min(Math.max(0, ...up.map(({ text }) => text.length + 1)), small ? 4 : 11);
  const name = `${data.y.label ? `${data.y.label} by ` : ""}${data.x.label}${data.title ? `, ${data.title}` : ""}`;
  return html(
    "div",
    { class: "mvw-chart", role: "img", "aria-label": name, style: `--mvw-gutter:${gutter}ch` },
    text("title", data.title),
    text("y", data.y.label),
    div("ticks-y", ...up.map(({ at, text }) => tick(text, `bottom:${100 * at}%`))),
    div(
      "plot",
      marks(data),
      ...data.names.map(({ x, y, width, text }) =>
        tick(text, `left:${100 * x}%;bottom:${100 * y}%;max-width:${94 * width}%`),
      ),
    ),
    div(
      "ticks-x",
      ...across.map(({ at, text }) =>
        tick(text, `left:${100 * at}%;max-width:${100 * room(at)}%;translate:${-anchor(at, text)}%`),
      ),
    ),
    text("x", data.x.label),
  );
}
