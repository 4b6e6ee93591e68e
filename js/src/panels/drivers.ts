/**
 * The target's panel. It lists the drivers, which are the variables that act on the target with the others held fixed,
 * and then their interactions and whatever else goes with the target. Python writes all its words.
 */

import { button, type Child, div, html } from "../dom";
import { findingList } from "../matrix/legend";
import type { DriverPanel, DriverRow } from "../types";
import { thumbnail } from "./chart";

type Select = (key: string) => void;

/** Make a driver's row, which selects its evidence: its effect and its curve or, if it has none, a bar. */
function driver(row: DriverRow, selected: string | null, onSelect: Select): HTMLElement {
  const part = (name: string, ...children: Child[]) => html("span", { class: `mvw-${name}` }, ...children);
  const el = button(null, () => onSelect(row.key), {
    class: "mvw-partner mvw-driver",
    style: `--mvw-order:${row.colour}`,
    "aria-label": row.spoken,
    "aria-pressed": String(row.key === selected),
    "data-focus": `driver ${row.name}`,
  });
  const length = row.bar !== null && html("span", { class: "mvw-length", style: `width:${100 * row.bar}%` });
  el.append(
    part(
      "effect",
      part("line", part("name", row.name), html("b", {}, row.amount)),
      length ? part("track", length) : part("line mvw-muted", part("name", row.contrast), row.interval),
      row.remark && part("remark", row.remark),
    ),
    thumbnail(row.chart ?? undefined),
  );
  return el;
}

/** Make the panel's content. The caveat comes before the effects, so that nobody reads those without it. */
export function drivers(panel: DriverPanel, selected: string | null, onSelect: Select): Child[] {
  return [
    div("lede", panel.overview),
    div("muted", panel.caveat),
    panel.heading && html("h4", {}, panel.heading),
    div("drivers", ...panel.rows.map((row) => driver(row, selected, onSelect))),
    div("muted", panel.scale),
    ...panel.lists.map((list) => div("beyond mvw-whole", ...findingList(list, selected, onSelect))),
    ...panel.notes.map((note) => div("muted", note)),
  ];
}
