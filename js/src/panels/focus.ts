/** One variable's partners, the strongest first. */

import { button, counted, div, fill, html } from "../dom";
import { type Cell, DIRECTION_WORDS, described, explanation, keyOf, partners } from "../matrix/cells";
import { beyond } from "../matrix/legend";
import type { MatrixActions, MatrixState } from "../matrix/view";
import type { Matrix, Thumbnails } from "../types";
import { thumbnail } from "./chart";

const MOST_LISTED = 100;

interface Target {
  name: string | null;
  /** False where the options allow none. */
  isOffered: boolean;
  /** What was looked for on it and not found, or "". */
  remark: string;
}

/** Without `setTarget` there is no button for it. */
export function focusPanel(actions: MatrixActions, setTarget?: (name: string | null) => void) {
  const el = div("focus");

  function partner(matrix: Matrix, cell: Cell, selected: string | null, plots: Thumbnails | null): HTMLElement {
    const [key, name] = [keyOf(matrix, cell.row, cell.column), matrix.names[cell.column]];
    const row = button(html("span", { class: "mvw-name" }, name), () => actions.select(key), {
      class: "mvw-partner",
      style: `--mvw-order:${cell.explained ? matrix.explained.colour : matrix.colours[cell.direction + 1]}`,
      "aria-label": `${name}: ${described(matrix, cell)}`,
      "data-explained": cell.explained,
      "aria-pressed": String(key === selected),
      "data-focus": key,
    });
    const length = html("span", { class: "mvw-length", style: `width:${100 * cell.strength}%` });
    const way = cell.direction ? ` ${DIRECTION_WORDS[cell.direction + 1]}` : "";
    row.append(
      html("span", { class: "mvw-track" }, length),
      html("span", { class: "mvw-amount" }, html("b", {}, cell.strength.toFixed(2)), way),
      cell.explained ? html("span", { class: "mvw-remark" }, explanation(matrix, cell)) : thumbnail(plots?.charts[key]),
    );
    if (matrix.remarks[key]) row.append(html("span", { class: "mvw-remark" }, matrix.remarks[key]));
    return row;
  }

  function update(
    { matrix, selected, focused }: MatrixState,
    plots: Thumbnails | null,
    target: Target = { name: null, isOffered: false, remark: "" },
  ): void {
    if (!matrix || focused === null) {
      fill(el);
      return;
    }
    const isTarget = target.name === focused;
    const cells = partners(matrix, focused);
    const explained = cells.filter((cell) => cell.explained).length;
    const count = counted(cells.length - explained, "partner") + (explained ? `, and ${explained} explained` : "");
    const own = matrix.variables[matrix.names.indexOf(focused)] ?? -1;
    const larger = { ...matrix, beyond: matrix.beyond.filter(({ variables }) => variables.includes(own)), unlisted: 0 };
    const ours = plots?.focused === focused ? plots : null;
    const shown = cells.length > MOST_LISTED ? `, of which these are the ${MOST_LISTED} strongest` : "";
    const axes = Object.keys(ours?.charts ?? {}).length ? " In each plot it goes upwards." : "";
    fill(
      el,
      div(
        "focus-head",
        html("h3", {}, focused),
        setTarget &&
          (target.isOffered || isTarget) &&
          button(isTarget ? "Clear target" : "Make target", () => setTarget(isTarget ? null : focused), {
            title: "A target's interactions are tested too",
            "data-focus": "target",
          }),
        button("Close", () => actions.focus(null), { "aria-label": "Close the partners", "data-focus": "close" }),
      ),
      div("muted", cells.length ? `${count}${shown}.${axes}` : "No pair with it was found."),
      div("beyond", ...beyond(larger, selected, actions.select)),
      isTarget && target.remark !== "" && div("muted", target.remark),
      ...cells.slice(0, MOST_LISTED).map((cell) => partner(matrix, cell, selected, ours)),
    );
  }
  return { el, update };
}
