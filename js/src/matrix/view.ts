/**
 * The matrix: every pair of variables as a cell. Data go in and an element comes out; it knows no model.
 *
 * A cell selects its pair, by the pair's key. A marked corner says that the row's variable leads the column's, and such
 * a cell selects that finding first. A name, or a cell on the diagonal, focuses its variable.
 */

import { chanceStrip } from "../chance";
import { ARROWS, button, clamp, consume, div, fill, html, isPress, setAttributes } from "../dom";
import type { Matrix } from "../types";
import { arrowAt, cellAt, described, excerptOf, keyOf, namesOf, placesOf, placesOfArrow } from "./cells";
import { frame } from "./frame";
import { arrowList, findingsBeyondPairs, legend } from "./legend";
import { arrowMarks, cellElements, paint, place } from "./paint";

export interface MatrixState {
  matrix: Matrix | null;
  selected: string | null;
  focused: string | null;
}

export interface MatrixActions {
  select: (key: string | null) => void;
  focus: (name: string | null) => void;
}

const LABEL = "Matrix of strengths. Arrow keys go through it. Enter selects a pair or, on the diagonal, a variable.";

/** The number of cells that an arrow key moves with Shift. */
const LONG_STEP = 10;

type Cursor = [row: number, column: number];

/** Return the heading and the text of a cell's tooltip. */
function tooltip(matrix: Matrix, [row, column]: Cursor): { heading: string; text: string } {
  if (row === column) return { heading: matrix.names[row] ?? "", text: "show its partners" };
  const arrow = arrowAt(matrix, row, column);
  if (arrow) return { heading: arrow.title, text: `${arrow.remark}, strength ${arrow.strength.toFixed(2)}` };
  const cell = cellAt(matrix, row, column);
  return { heading: namesOf(matrix, row, column).join(" × "), text: cell ? described(matrix, cell) : "no finding" };
}

/** Outline the blocks of related variables, the focused variable's row and column, and the selected pair's cells. */
function outlinesOf(matrix: Matrix, { selected, focused }: MatrixState): HTMLElement[] {
  const outline = (kind: string, style: string) => html("div", { class: `mvw-outline-${kind}`, style });
  const all = matrix.blocks.map(([start, stop]) =>
    outline("block", `${place(start, start)};--mvw-size:${stop - start}`),
  );
  const focusedPlace = matrix.names.indexOf(focused ?? "");
  if (focusedPlace >= 0) all.push(outline("row", place(focusedPlace, 0)), outline("column", place(0, focusedPlace)));
  const [a, b] = placesOf(matrix, selected);
  if (a !== undefined && b !== undefined) all.push(outline("cell", place(a, b)), outline("cell", place(b, a)));
  const arrow = matrix.arrows.find(({ key }) => key === selected);
  if (arrow) all.push(outline("cell", place(...placesOfArrow(matrix, arrow))));
  return all;
}

/**
 * Make the matrix. Its `update` draws a state, and whatever the user does is reported to `actions`.
 *
 * `marksFindings` is false where a graph beside it has the same findings, so that the page marks each only once.
 */
export function matrixView(actions: MatrixActions, marksFindings = true) {
  /** The latest state that was given, and the one that is drawn, whose matrix may be an excerpt. */
  let given: MatrixState = { matrix: null, selected: null, focused: null };
  let state = given;
  let showsAll = false;
  let cursor: Cursor | null = null;
  let zoomed = false;

  const canvas = html("canvas");
  const marks = cellElements(marksFindings);
  const corners = html("div", { class: "mvw-corners", "aria-hidden": "true" });
  const outlines = div("outlines");
  const pointer = div("pointer");
  const tip = html("div", { class: "mvw-tip", role: "status" });
  const layers = [canvas, marks.el, corners, outlines, pointer, tip];
  const cells = html("div", { class: "mvw-cells", tabindex: 0, role: "application", "aria-label": LABEL }, ...layers);
  const focus = (name: string) => actions.focus(name === state.focused ? null : name);
  const names = frame(cells, focus);
  const legendBox = div("legend");
  const list = div("beyond");
  const arrows = div("beyond");
  const doubtful = chanceStrip(actions.select);
  const note = div("matrix-note");
  const zoom = button("Name every column", () => {
    zoomed = !zoomed;
    resize();
  });
  const more = button("", () => {
    showsAll = !showsAll;
    update(given);
  });
  const el = div(
    "matrix",
    names.el,
    div("matrix-bar", note, div("tools", more, zoom)),
    div("under", legendBox),
    arrows,
    list,
    doubtful.el,
  );

  /** Fit the cells to the width, and offer the zoom only if the columns are too narrow for their names. */
  function resize(): void {
    if (!state.matrix || !el.clientWidth) return;
    if (!names.hasNames()) {
      // The names cannot be measured until they are in the frame.
      requestAnimationFrame(resize);
      return;
    }
    zoom.hidden = !names.size(zoomed);
    zoom.textContent = zoomed ? "Fit" : "Name every column";
  }
  let width = 0;
  new ResizeObserver(() => {
    if (width !== el.clientWidth) requestAnimationFrame(resize);
    width = el.clientWidth;
  }).observe(el);

  /** Put the cursor and its tooltip on a cell, or take them away with null, and highlight the names concerned. */
  function moveCursor(to: Cursor | null): void {
    const { matrix, selected, focused } = state;
    const isInside = matrix && to?.every((place) => place < matrix.names.length);
    cursor = isInside ? to : null;
    pointer.hidden = tip.hidden = !cursor;
    if (!matrix) return;
    const focusedPlace = matrix.names.indexOf(focused ?? "");
    const selectedBelowDiagonal = placesOf(matrix, selected).sort((a, b) => b - a);
    names.highlight([cursor ?? selectedBelowDiagonal, [focusedPlace, focusedPlace]]);
    if (!cursor) return;

    const [row, column] = cursor;
    const { heading, text } = tooltip(matrix, cursor);
    fill(tip, html("b", {}, heading), " ", text);
    setAttributes(pointer, { style: place(row, column) });
    // The tooltip opens towards the middle, so that it stays inside the matrix.
    const n = matrix.names.length;
    const opensBelow = row < n / 2;
    setAttributes(tip, {
      style: `${place(row, column)};translate:${(-100 * column) / n}% ${opensBelow ? "0" : "-100%"}`,
    });
    tip.classList.toggle("mvw-below", opensBelow);
  }

  /** Select the cursor's arrow, and then its pair, or on the diagonal focus the variable. Once more undoes it. */
  function choose(): void {
    if (!cursor || !state.matrix) return;
    const [row, column] = cursor;
    const key = keyOf(state.matrix, row, column);
    const arrow = arrowAt(state.matrix, row, column);
    if (row === column) focus(state.matrix.names[row] ?? "");
    else if (arrow && state.selected !== arrow.key && state.selected !== key) actions.select(arrow.key);
    else actions.select(key === state.selected ? null : key);
  }

  function cellUnder({ clientX, clientY }: MouseEvent): Cursor {
    const box = cells.getBoundingClientRect();
    const n = state.matrix?.names.length ?? 1;
    const placeAt = (share: number) => clamp(Math.floor(share * n), 0, n - 1);
    return [placeAt((clientY - box.top) / box.height), placeAt((clientX - box.left) / box.width)];
  }

  cells.addEventListener("pointermove", (event) => moveCursor(cellUnder(event)));
  cells.addEventListener("pointerleave", () => moveCursor(null));
  cells.addEventListener("blur", () => moveCursor(null));
  cells.addEventListener("focus", () => {
    if (cells.matches(":focus-visible")) moveCursor(cursor ?? [0, 0]);
  });
  cells.addEventListener("click", (event) => {
    moveCursor(cellUnder(event));
    choose();
  });
  cells.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (arrow) {
      const [dx, dy] = arrow;
      const [row, column] = cursor ?? [0, 0];
      const step = event.shiftKey ? LONG_STEP : 1;
      const last = (state.matrix?.names.length ?? 1) - 1;
      moveCursor([clamp(row + step * dy, 0, last), clamp(column + step * dx, 0, last)]);
      pointer.scrollIntoView({ block: "nearest", inline: "nearest" });
    } else if (isPress(event)) choose();
    else if (event.key === "Escape" && state.selected) actions.select(null);
    else if (event.key === "Escape" && state.focused) actions.focus(null);
    else return;
    consume(event);
  });

  /** Return the matrix to draw. An excerpt takes in the focused variable and the selected pair. */
  function drawnMatrix({ matrix, selected, focused }: MatrixState): Matrix | null {
    if (!matrix?.excerpt || showsAll) return matrix;
    const wanted = [...matrix.excerpt.places, ...placesOf(matrix, selected), matrix.names.indexOf(focused ?? "")];
    const places = [...new Set(wanted)].filter((place) => place >= 0).sort((a, b) => a - b);
    const isAsDrawn = matrix === given.matrix && String(places) === String(state.matrix?.places);
    return isAsDrawn ? state.matrix : excerptOf(matrix, places);
  }

  function update(next: MatrixState): void {
    const { selected } = next;
    const matrix = drawnMatrix(next);
    const before = state.matrix;
    given = next;
    state = { ...next, matrix };
    more.hidden = !matrix?.excerpt;
    more.textContent = showsAll ? "Show fewer" : "Show all";
    el.classList.toggle("mvw-blank", !matrix);
    if (!matrix) return;
    if (matrix !== before) {
      paint(canvas, matrix);
      marks.update(matrix);
      fill(corners, ...arrowMarks(matrix, marksFindings));
      fill(legendBox, ...legend(matrix));
      note.textContent = matrix.note;
      names.setNames(matrix);
      if (JSON.stringify(before?.names) !== JSON.stringify(matrix.names)) resize();
    }
    fill(outlines, ...outlinesOf(matrix, state));
    fill(arrows, ...arrowList(matrix, selected, actions.select));
    fill(list, ...findingsBeyondPairs(matrix, selected, actions.select));
    doubtful.update(matrix.chance, selected);
    moveCursor(cursor);
  }
  return { el, update };
}
