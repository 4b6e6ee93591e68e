/**
 * What stands under the matrix: the legend of its colours, and a list of the findings that have no cell.
 *
 * A finding is a set of variables that were found dependent. Only a pair has a cell. Its colour gives the direction of
 * the dependence (rising, falling or neither), and its opacity the strength.
 */

import { button, type Child, counted, div, html } from "../dom";
import type { Matrix } from "../types";
import { DIRECTIONS, directionWord, forDirection, shade } from "./cells";

/** Make an entry whose patch has the given CSS. */
function entry(style: string, text: string): HTMLElement {
  return html("span", { class: "mvw-entry" }, html("span", { class: "mvw-patch", style }), text);
}

/** Return the CSS of a colour at an opacity from 0 to 1. */
function faded(colour: string, opacity: number): string {
  return `color-mix(in srgb,${colour} ${100 * opacity}%,transparent)`;
}

/**
 * Make the legend: a ramp of strengths for each direction, and a patch for each other kind of cell.
 *
 * A pair is "explained" if its dependence vanishes once other variables are held fixed. "Closely related" stands for
 * the outline around each block of such variables on the diagonal.
 */
export function legend(matrix: Matrix): Child[] {
  const { explained, top: fullStrength } = matrix;
  const hasExplainedPairs = Object.keys(explained.by).length > 0;
  const leastOpacity = shade(matrix, 0);
  const ramps = DIRECTIONS.map((direction) => {
    const colour = forDirection(matrix.colours, direction);
    const style = `background:linear-gradient(90deg,${faded(colour, leastOpacity)},${colour})`;
    return entry(style, directionWord(direction));
  });
  return [
    html("span", { class: "mvw-entry" }, `strength 0 to ${fullStrength}:`),
    ...ramps,
    hasExplainedPairs && entry(`width:12px;background:${faded(explained.colour, explained.shade)}`, "explained"),
    entry("width:12px", "no finding"),
    matrix.blocks.length > 0 && entry("width:12px;border-color:var(--mvw-muted)", "closely related"),
  ];
}

/**
 * List the findings that go beyond pairs, under a heading, as buttons that select them. Return [] if there are none.
 */
export function findingsBeyondPairs(matrix: Matrix, selected: string | null, onSelect: (key: string) => void): Child[] {
  const items = matrix.beyond.map(({ key, title, strength, colour }) => {
    const item = button(title, () => onSelect(key), {
      class: "mvw-beyond-item",
      // The style sheet takes the colour of the finding's order, its number of members, from this variable.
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
