/**
 * The panel for a focused variable. It lists the variable's partners, which are those that it forms a dependent pair
 * with, the strongest first. They are read from the matrix. A target has its drivers listed instead.
 */

import { chanceStrip } from "../chance";
import { button, counted, div, fill, html, isolated } from "../dom";
import {
  type Cell,
  CHANCE,
  described,
  directionWord,
  explanation,
  forDirection,
  keyOf,
  partners,
  positionOf,
} from "../matrix/cells";
import { arrowList, findingsBeyondPairs } from "../matrix/legend";
import type { MatrixActions, MatrixState } from "../matrix/view";
import type { DriverPanel, Matrix, Thumbnails } from "../types";
import { thumbnail } from "./chart";
import { drivers } from "./drivers";

const MOST_LISTED = 100;

/** The search's target: the variable whose drivers and interactions are looked for. */
interface Target {
  name: string | null;
  /** False where the options allow none. */
  isOffered: boolean;
  /** What was looked for on it and not found, or "". */
  remark: string;
  /** It is null until the search has ended. */
  panel: DriverPanel | null;
}

/** Say how many partners there are, and how to read the list. */
function countLine(matrix: Matrix, name: string, cells: Cell[], plots: Thumbnails | null, hasArrows: boolean): string {
  if (!cells.length) return hasArrows ? "No pair with it was found at the same time." : "No pair with it was found.";
  const explained = cells.filter((cell) => cell.explained).length;
  const doubtful = cells.filter((cell) => cell.chance).length;
  let text = counted(cells.length - explained - doubtful, "partner");
  if (doubtful) text += `, and ${doubtful} that ${CHANCE}`;
  if (explained) text += `, and ${explained} ${matrix.target === null ? "explained" : "with no line"}`;
  if (cells.length > MOST_LISTED) text += `, of which these are the ${MOST_LISTED} strongest`;
  const hasPlots = Object.keys(plots?.charts ?? {}).length > 0;
  return hasPlots ? `${text}. Each plot has ${isolated(name)} on its vertical axis.` : `${text}.`;
}

/** Return the matrix with only those arrows and findings beyond pairs that contain the named variable. */
function narrowedTo(matrix: Matrix, name: string): Matrix {
  const position = positionOf(matrix, name);
  const hasIt = ({ variables }: { variables: number[] }) => variables.includes(position);
  const beyond = matrix.beyond.filter(hasIt);
  const chance = {
    ...matrix.chance,
    items: matrix.chance.items.filter(({ names }) => names.includes(name)),
    unlisted: 0,
  };
  return { ...matrix, beyond, chance, unlisted: 0, arrows: matrix.arrows.filter(hasIt), unlistedArrows: 0 };
}

/** List the arrows that leave the named variable, and then those that point at it. */
function arrowsOf(matrix: Matrix, name: string, selected: string | null, actions: MatrixActions): HTMLElement[] {
  const position = positionOf(matrix, name);
  return ["It leads", "It follows"].map((arrowHeading, end) => {
    const arrows = matrix.arrows.filter(({ variables }) => variables[end] === position);
    return div(
      "beyond",
      ...arrowList({ ...matrix, arrows, arrowHeading, unlistedArrows: 0 }, selected, actions.select),
    );
  });
}

/** Make the panel, which is empty while no variable is focused. With `setTarget`, a button makes it the target. */
export function focusPanel(actions: MatrixActions, setTarget?: (name: string | null) => void) {
  const doubtful = chanceStrip(actions.select);
  const el = div("focus");

  /** Make a partner's row, which selects the pair: its name, a bar for the strength, and a plot or an explanation. */
  function partner(matrix: Matrix, cell: Cell, selected: string | null, plots: Thumbnails | null): HTMLElement {
    const key = keyOf(matrix, cell.row, cell.column);
    const name = matrix.names[cell.column];
    const row = button(html("span", { class: "mvw-name" }, name), () => actions.select(key), {
      class: "mvw-partner",
      style: `--mvw-order:${cell.explained ? matrix.explained.colour : forDirection(matrix.colours, cell.direction)}`,
      "aria-label": `${name}: ${described(matrix, cell)}`,
      "data-explained": cell.explained,
      "aria-pressed": String(key === selected),
      "data-focus": key,
    });
    const length = html("span", { class: "mvw-length", style: `width:${100 * cell.strength}%` });
    const direction = cell.direction ? ` ${directionWord(cell.direction)}` : "";
    row.append(
      html("span", { class: "mvw-track" }, length),
      html("span", { class: "mvw-amount" }, html("b", {}, cell.strength.toFixed(2)), direction),
      cell.explained ? html("span", { class: "mvw-remark" }, explanation(matrix, cell)) : thumbnail(plots?.charts[key]),
    );
    if (cell.chance) row.append(html("span", { class: "mvw-remark" }, CHANCE));
    if (matrix.remarks[key]) row.append(html("span", { class: "mvw-remark" }, matrix.remarks[key]));
    return row;
  }

  function update({ matrix, selected, focused }: MatrixState, plots: Thumbnails | null, target: Target): void {
    if (!matrix || focused === null) {
      fill(el);
      return;
    }
    const isTarget = target.name === focused;
    const cells = partners(matrix, focused);
    // The plots come later than the focus, so they may still be those of another variable.
    const ownPlots = plots?.focused === focused ? plots : null;
    const narrowed = narrowedTo(matrix, focused);
    doubtful.update(narrowed.chance, selected);
    const remark = isTarget && div("muted", target.remark);
    const content =
      target.panel?.target === focused
        ? [...drivers(target.panel, selected, actions.select), remark]
        : [
            ...arrowsOf(matrix, focused, selected, actions),
            div("muted", countLine(matrix, focused, cells, ownPlots, narrowed.arrows.length > 0)),
            div("beyond", ...findingsBeyondPairs(narrowed, selected, actions.select)),
            remark,
            ...cells.slice(0, MOST_LISTED).map((cell) => partner(matrix, cell, selected, ownPlots)),
            doubtful.el,
          ];
    fill(
      el,
      div(
        "focus-head",
        html("h3", {}, focused),
        setTarget &&
          (target.isOffered || isTarget) &&
          button(isTarget ? "Clear target" : "Make target", () => setTarget(isTarget ? null : focused), {
            title: "Find what drives it, with the other variables held fixed",
            "data-focus": "target",
          }),
        button("Close", () => actions.focus(null), { "aria-label": "Close the partners", "data-focus": "close" }),
      ),
      ...content,
    );
  }
  return { el, update };
}
