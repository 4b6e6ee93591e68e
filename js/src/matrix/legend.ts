import { button, type Child, counted, div, html } from "../dom";
import type { Matrix } from "../types";
import { DIRECTION_WORDS, shade } from "./cells";

function entry(style: string, text: string): HTMLElement {
  return html("span", { class: "mvw-entry" }, html("span", { class: "mvw-patch", style }), text);
}

export function legend(matrix: Matrix): Child[] {
  const { colour, shade: faint, by } = matrix.explained;
  const ramp = (colour = "") =>
    `background:linear-gradient(90deg,color-mix(in srgb,${colour} ${100 * shade(matrix, 0)}%,transparent),${colour})`;
  return [
    html("span", { class: "mvw-entry" }, `strength 0 to ${matrix.top}:`),
    ...[2, 0, 1].map((kind) => entry(ramp(matrix.colours[kind]), DIRECTION_WORDS[kind] ?? "")),
    Object.keys(by).length > 0 &&
      entry(`width:12px;background:color-mix(in srgb,${colour} ${100 * faint}%,transparent)`, "explained"),
    entry("width:12px", "no finding"),
    matrix.blocks.length > 0 && entry("width:12px;border-color:var(--mvw-muted)", "closely related"),
  ];
}

/** The findings that have no cell. */
export function beyond(matrix: Matrix, selected: string | null, onSelect: (key: string) => void): Child[] {
  const items = matrix.beyond.map(({ key, title, strength, colour }) => {
    const item = button(title, () => onSelect(key), {
      class: "mvw-beyond-item",
      style: `--mvw-order:${colour}`,
      "aria-pressed": String(key === selected),
      "data-focus": key,
    });
    item.append(" ", html("b", {}, strength.toFixed(2)));
    return item;
  });
  const more = matrix.unlisted > 0 && div("muted", `and ${counted(matrix.unlisted, "weaker finding")}`);
  return items.length ? [html("h4", {}, matrix.beyondHeading), ...items, more] : [];
}
