/** The matrix: every pair as a cell. Data in, an element out; it knows no model. */

import { ARROWS, attributes, button, div, fill, handled, html, isPress } from "../dom";
import type { Matrix, Point } from "../types";
import { cellAt, described, keyOf, namesOf, placesOf } from "./cells";
import { frame } from "./frame";
import { beyond, legend } from "./legend";
import { cellElements, paint, place } from "./paint";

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

/** `counts` is false where a graph beside it has the same findings. */
export function matrixView(actions: MatrixActions, counts = true) {
  let state: MatrixState = { matrix: null, selected: null, focused: null };
  let cursor: Point | null = null;
  let zoomed = false;

  const canvas = html("canvas");
  const marks = cellElements(counts);
  const [outlines, pointer] = [div("outlines"), div("pointer")];
  const tip = html("div", { class: "mvw-tip", role: "status" });
  const layers = [canvas, marks.el, outlines, pointer, tip];
  const cells = html("div", { class: "mvw-cells", tabindex: 0, role: "application", "aria-label": LABEL }, ...layers);
  const focus = (name: string) => actions.focus(name === state.focused ? null : name);
  const names = frame(cells, focus);
  const [key, list, note] = [div("legend"), div("beyond"), div("matrix-note")];
  const zoom = button("Name every column", () => {
    zoomed = !zoomed;
    resize();
  });
  const el = div("matrix", names.el, note, div("under", key, div("tools", zoom)), list);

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

  function point(at: Point | null): void {
    const { matrix, selected, focused } = state;
    cursor = matrix && at?.every((place) => place < matrix.names.length) ? at : null;
    pointer.hidden = tip.hidden = !cursor;
    if (!matrix) return;
    const own = matrix.names.indexOf(focused ?? "");
    names.light([cursor ?? placesOf(matrix, selected).sort((a, b) => b - a), [own, own]]);
    if (!cursor) return;
    const [row, column] = cursor;
    const [cell, n] = [cellAt(matrix, row, column), matrix.names.length];
    const said = row === column ? "show its partners" : cell ? described(matrix, cell) : "no finding";
    fill(tip, html("b", {}, row === column ? matrix.names[row] : namesOf(matrix, row, column).join(" × ")), " ", said);
    attributes(pointer, { style: place(row, column) });
    attributes(tip, {
      style: `${place(row, column)};translate:${(-100 * column) / n}% ${row < n / 2 ? "0" : "-100%"}`,
    });
    tip.classList.toggle("mvw-below", row < n / 2);
  }

  function choose(): void {
    if (!cursor || !state.matrix) return;
    const key = keyOf(state.matrix, ...cursor);
    if (cursor[0] === cursor[1]) focus(state.matrix.names[cursor[0]] ?? "");
    else actions.select(key === state.selected ? null : key);
  }

  function under({ clientX, clientY }: MouseEvent): Point {
    const [box, n] = [cells.getBoundingClientRect(), state.matrix?.names.length ?? 1];
    const at = (share: number) => Math.min(Math.max(Math.floor(share * n), 0), n - 1);
    return [at((clientY - box.top) / box.height), at((clientX - box.left) / box.width)];
  }

  cells.addEventListener("pointermove", (event) => point(under(event)));
  cells.addEventListener("pointerleave", () => point(null));
  cells.addEventListener("blur", () => point(null));
  cells.addEventListener("focus", () => cells.matches(":focus-visible") && point(cursor ?? [0, 0]));
  cells.addEventListener("click", (event) => {
    point(under(event));
    choose();
  });
  cells.addEventListener("keydown", (event) => {
    const [arrow, [row, column], n] = [ARROWS[event.key], cursor ?? [0, 0], state.matrix?.names.length ?? 1];
    const moved = (from: number, by: number) => Math.min(Math.max(from + by * (event.shiftKey ? 10 : 1), 0), n - 1);
    if (arrow) {
      point([moved(row, arrow[1]), moved(column, arrow[0])]);
      pointer.scrollIntoView({ block: "nearest", inline: "nearest" });
    } else if (isPress(event)) choose();
    else if (event.key === "Escape" && state.selected) actions.select(null);
    else if (event.key === "Escape" && state.focused) actions.focus(null);
    else return;
    handled(event);
  });

  function update(next: MatrixState): void {
    const { matrix, selected, focused } = next;
    const before = state.matrix;
    state = next;
    el.classList.toggle("mvw-blank", !matrix);
    if (!matrix) return;
    if (matrix !== before) {
      paint(canvas, matrix);
      marks.update(matrix);
      fill(key, ...legend(matrix));
      note.textContent = matrix.note;
      names.name(matrix);
      if (JSON.stringify(before?.names) !== JSON.stringify(matrix.names)) resize();
    }
    const [[a, b], own] = [placesOf(matrix, selected), matrix.names.indexOf(focused ?? "")];
    const outline = (kind: string, style: string) => html("div", { class: `mvw-outline-${kind}`, style });
    fill(
      outlines,
      ...matrix.blocks.map(([start, stop]) => outline("block", `${place(start, start)};--mvw-size:${stop - start}`)),
      ...(own < 0 ? [] : [outline("row", place(own, 0)), outline("column", place(0, own))]),
      ...(a === undefined || b === undefined ? [] : [outline("cell", place(a, b)), outline("cell", place(b, a))]),
    );
    fill(list, ...beyond(matrix, selected, actions.select));
    point(cursor);
  }
  return { el, update };
}
