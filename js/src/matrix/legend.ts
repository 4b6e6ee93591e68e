/**
 * What stands under the matrix: the legend of its colours, and a list of the findings that have no cell.
 *
 * A finding is a set of variables that were found dependent. Only a pair has a cell. Its colour gives the direction of
 * the dependence (rising, falling or neither), and its opacity the strength.
 */

import { button, type Child, counted, div, html } from "../dom";
import type { Arrow, FindingList, Listed, Matrix } from "../types";
import { CHANCE, DIRECTIONS, directionWord, forDirection, shade } from "./cells";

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
 * A pair is "explained" if its dependence vanishes once other variables are held fixed. "Group" stands for
 * the outline around each block of closely related variables on the diagonal.
 */
export function legend(matrix: Matrix): Child[] {
  const { explained, top: fullStrength } = matrix;
  const [arrow] = matrix.arrows;
  const leastOpacity = shade(matrix, 0);
  const ramps = DIRECTIONS.map((direction) => {
    const colour = forDirection(matrix.colours, direction);
    const style = `background:linear-gradient(90deg,${faded(colour, leastOpacity)},${colour})`;
    return entry(style, directionWord(direction));
  });
  return [
    html("span", { class: "mvw-entry" }, `strength 0 to ${fullStrength}:`),
    ...ramps,
    explained.label && entry(`width:12px;background:${faded(explained.colour, explained.shade)}`, explained.label),
    arrow &&
      entry(`width:12px;background:linear-gradient(225deg,${arrow.colour} 40%,transparent 0)`, "row leads column"),
    matrix.hasChanceCells && entry("width:12px;background:var(--mvw-hatch)", CHANCE),
    entry("width:12px", "no finding"),
    matrix.blocks.length > 0 && entry("width:12px;border-color:var(--mvw-muted)", "group"),
  ];
}

type Select = (key: string) => void;

/** Make the button that selects a listed finding. It has the finding's title, any remark, and its strength. */
function listed(finding: Arrow | Listed, selected: string | null, onSelect: Select): HTMLElement {
  const { key, title, strength, colour } = finding;
  const isArrow = "remark" in finding;
  const item = button(title, () => onSelect(key), {
    class: "mvw-beyond-item",
    // The style sheet takes the colour of the finding's mark from this variable.
    style: `--mvw-order:${colour}`,
    "data-arrow": isArrow,
    "aria-pressed": String(key === selected),
    "data-focus": key,
  });
  if (isArrow) {
    const remark = finding.direction < 0 ? `${finding.remark}, ${directionWord(-1)}` : finding.remark;
    item.append(" ", html("span", { class: "mvw-muted" }, remark));
  }
  item.append(" ", html("b", {}, strength.toFixed(2)));
  return item;
}

/** Put a list under its heading, and say how many weaker findings it leaves out. Return [] if it is empty. */
export function findingList(list: FindingList, selected: string | null, onSelect: Select): Child[] {
  const items = list.items.map((finding) => listed(finding, selected, onSelect));
  const more = list.unlisted > 0 && div("muted", `and ${counted(list.unlisted, "weaker finding")}`);
  return items.length ? [html("h4", {}, list.heading), ...items, more] : [];
}

/** List the findings that go beyond pairs, as buttons that select them. */
export function findingsBeyondPairs(matrix: Matrix, selected: string | null, onSelect: Select): Child[] {
  const { beyondHeading: heading, beyond: items, unlisted } = matrix;
  return findingList({ heading, items, unlisted }, selected, onSelect);
}

/** List the ordered pairs, as buttons that select them. */
export function arrowList(matrix: Matrix, selected: string | null, onSelect: Select): Child[] {
  const { arrowHeading: heading, arrows: items, unlistedArrows: unlisted } = matrix;
  return findingList({ heading, items, unlisted }, selected, onSelect);
}
