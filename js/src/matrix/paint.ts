/**
 * The cells of the matrix. Each is one pixel of a canvas, which the style sheet stretches. Unless the matrix is huge,
 * each cell that is not blank also has an element on top.
 *
 * A cell's code, which cells.ts reads, stands for its kind and its strength, and so decides its colour.
 */

import { fill, html, setAttributes } from "../dom";
import type { Matrix } from "../types";
import {
  BLANK,
  type Cell,
  CODES_PER_KIND,
  cellAt,
  code,
  EXPLAINED_KIND,
  keyOf,
  namesOf,
  placesOfArrow,
  shade,
} from "./cells";

/** The most variables at which cells have elements, and at which those show their strength as a number. */
const MOST_WITH_ELEMENTS = 100;
const MOST_NUMBERED = 24;
/** A cell that is more opaque than this is marked as deep, for the style sheet to colour its number. */
const DEEP_SHADE = 0.72;

/** Return the red, green and blue of a colour that is written "#rrggbb". */
function channels(colour: string): number[] {
  return [1, 3, 5].map((start) => Number.parseInt(colour.slice(start, start + 2), 16));
}

/** Return the pixel for each code, with its four bytes of RGBA as one number. Blanks and chance have none. */
function palette(matrix: Matrix): Uint32Array {
  const colours = [...matrix.colours, matrix.explained.colour];
  const bytes = new Uint8ClampedArray(4 * CODES_PER_KIND * (colours.length + 1));
  colours.forEach((colour, index) => {
    const kind = index + 1; // Kind 0 is the blank.
    const rgb = channels(colour);
    for (let hundredths = 0; hundredths < CODES_PER_KIND; hundredths++) {
      const opacity = kind === EXPLAINED_KIND ? matrix.explained.shade : shade(matrix, hundredths / 100);
      bytes.set([...rgb, 255 * opacity], 4 * (CODES_PER_KIND * kind + hundredths));
    }
  });
  return new Uint32Array(bytes.buffer);
}

/** Paint the matrix on a canvas, at one pixel for each cell. */
export function paint(canvas: HTMLCanvasElement, matrix: Matrix): void {
  const n = matrix.names.length;
  const pixelOfCode = palette(matrix);
  const image = new ImageData(n, n);
  const pixels = new Uint32Array(image.data.buffer);
  for (let row = 0; row < n; row++) {
    for (let column = 0; column < row; column++) {
      const pixel = pixelOfCode[code(matrix, row, column)] ?? 0;
      pixels[row * n + column] = pixel;
      pixels[column * n + row] = pixel;
    }
  }
  setAttributes(canvas, { width: n, height: n });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}

/** Return the CSS that puts an element on a cell. */
export function place(row: number, column: number): string {
  return `--mvw-row:${row};--mvw-column:${column}`;
}

/** Make a mark for the corner of each arrow's cell. With `marksFindings`, it has the attribute `data-finding`. */
export function arrowMarks(matrix: Matrix, marksFindings: boolean): HTMLElement[] {
  return matrix.arrows.flatMap((arrow) => {
    const places = placesOfArrow(matrix, arrow);
    if (places.includes(-1)) return []; // A very wide matrix leaves out some variables.
    return html("span", {
      style: `${place(...places)};--mvw-order:${arrow.colour}`,
      "data-finding": marksFindings && JSON.stringify(places.map((at) => matrix.names[at])),
    });
  });
}

/** Write a cell's strength with no leading zero, and with a minus if the pair falls: ".42", "−.07" or "1". */
function shortNumber({ strength, direction }: Cell): string {
  const digits = strength < 1 ? strength.toFixed(2).slice(1) : "1";
  return direction < 0 ? `−${digits}` : digits;
}

/**
 * Make the layer of elements over the canvas. Its `update` touches only the cells that changed, so that a slider stays
 * quick. With `marksFindings`, each finding's element has the attribute `data-finding`, as those of the graph have.
 */
export function cellElements(marksFindings: boolean) {
  const el = html("div", { class: "mvw-cell-marks", "aria-hidden": "true" });
  /** What is drawn for each cell below the diagonal, at the index row · n + column. */
  let known: { code: number; elements: HTMLElement[] }[] = [];
  let drawnLayout = "";

  /** Make a cell's element below the diagonal and, if it shows a number or hatching, its mirror image. */
  function elementsOf(matrix: Matrix, cell: Cell): HTMLElement[] {
    const { row, column } = cell;
    const numbered = matrix.names.length <= MOST_NUMBERED;
    const look = {
      "data-explained": cell.explained,
      "data-chance": cell.chance,
      "data-deep": !cell.explained && !cell.chance && shade(matrix, cell.strength) > DEEP_SHADE,
    };
    const elementAt = (style: string) => html("span", { style, ...look }, numbered && shortNumber(cell));
    const below = elementAt(place(row, column));
    const finding = marksFindings && !cell.explained && JSON.stringify(namesOf(matrix, row, column));
    setAttributes(below, { "data-finding": finding, "data-key": keyOf(matrix, row, column) });
    return numbered || cell.chance ? [below, elementAt(place(column, row))] : [below];
  }

  function update(matrix: Matrix): void {
    const n = matrix.names.length;
    const layout = JSON.stringify([matrix.names, matrix.variables, matrix.top]);
    if (layout !== drawnLayout) {
      drawnLayout = layout;
      known = [];
      fill(el);
    }
    if (n > MOST_WITH_ELEMENTS) return;
    for (let row = 0; row < n; row++) {
      for (let column = 0; column < row; column++) {
        const now = code(matrix, row, column);
        const before = known[row * n + column];
        if (now === (before?.code ?? BLANK)) continue;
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
