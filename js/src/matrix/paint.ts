/** The cells: a pixel each on a canvas and, in a matrix that is not huge, an element for each finding. */

import { attributes, html } from "../dom";
import type { Matrix } from "../types";
import { type Cell, cellAt, code, EXPLAINED, keyOf, namesOf, shade } from "./cells";

const MOST_WITH_ELEMENTS = 100;
export const MOST_NUMBERED = 24;

export function paint(canvas: HTMLCanvasElement, matrix: Matrix): void {
  const n = matrix.names.length;
  const kinds = [...matrix.colours, matrix.explained.colour];
  const palette = new Uint8ClampedArray(4 * 101 * (kinds.length + 1));
  kinds.forEach((colour, i) => {
    const rgb = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
    const opacity = (s: number) => (i + 1 === EXPLAINED ? matrix.explained.shade : shade(matrix, s / 100));
    for (let s = 0; s <= 100; s++) palette.set([...rgb, 255 * opacity(s)], 4 * (101 * (i + 1) + s));
  });
  const image = new ImageData(n, n);
  const [pixels, colours] = [new Uint32Array(image.data.buffer), new Uint32Array(palette.buffer)];
  for (let row = 0; row < n; row++) {
    for (let column = 0; column < row; column++)
      pixels[row * n + column] = pixels[column * n + row] = colours[code(matrix, row, column)] ?? 0;
  }
  attributes(canvas, { width: n, height: n });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}

export function place(row: number, column: number): string {
  return `--mvw-row:${row};--mvw-column:${column}`;
}

function number({ strength, direction }: Cell): string {
  return `${direction < 0 ? "−" : ""}${strength < 1 ? strength.toFixed(2).slice(1) : "1"}`;
}

/** Only the cells that changed are touched, so that a slider stays quick. `counts` marks each as a drawn finding. */
export function cellElements(counts: boolean) {
  const el = html("div", { class: "mvw-cell-marks", "aria-hidden": "true" });
  let known: { code: number; elements: HTMLElement[] }[] = [];
  let order = "";

  function elementsOf(matrix: Matrix, cell: Cell): HTMLElement[] {
    const { row, column } = cell;
    const numbered = matrix.names.length <= MOST_NUMBERED;
    const look = {
      "data-explained": cell.explained,
      "data-deep": !cell.explained && shade(matrix, cell.strength) > 0.72,
    };
    const one = (style: string) => html("span", { style, ...look }, numbered && number(cell));
    const below = one(place(row, column));
    const finding = counts && !cell.explained && JSON.stringify(namesOf(matrix, row, column));
    attributes(below, { "data-finding": finding, "data-key": keyOf(matrix, row, column) });
    return numbered ? [below, one(place(column, row))] : [below];
  }

  function update(matrix: Matrix): void {
    const n = matrix.names.length;
    if (order !== JSON.stringify([matrix.names, matrix.variables, matrix.top])) {
      order = JSON.stringify([matrix.names, matrix.variables, matrix.top]);
      known = [];
      el.replaceChildren();
    }
    for (let row = 0; row < (n <= MOST_WITH_ELEMENTS ? n : 0); row++) {
      for (let column = 0; column < row; column++) {
        const [now, before] = [code(matrix, row, column), known[row * n + column]];
        if (now === (before?.code ?? 0)) continue;
        for (const element of before?.elements ?? []) element.remove();
        const cell = cellAt(matrix, row, column);
        const elements = cell ? elementsOf(matrix, cell) : [];
        known[row * n + column] = { code: now, elements };
        el.append(...elements);
      }
    }
  }
  return { el, update };
}
