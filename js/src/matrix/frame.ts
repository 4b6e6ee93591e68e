/** The frame of the matrix: the names of its rows and columns, and the size of a cell. Lengths are in pixels. */

import { button, div, fill, setAttributes } from "../dom";
import type { Matrix } from "../types";

/** The distance from one name to the next at which names can be read, and the least that is put up with. */
const READABLE_PITCH = 12;
const LEAST_PITCH = READABLE_PITCH - 1;
const ZOOMED_PITCH = READABLE_PITCH + 1;
const LARGEST_CELL = { width: 52, height: 38 };
/** The most height of the cells and the names above them, at which the whole widget fits a laptop's screen. */
const MOST_HEIGHT = 460;
/** The same for the cells alone, if their names stand at the sides. */
const MOST_SIDED_HEIGHT = 440;
/** The part of the frame's width that goes to neither names nor cells. */
const MARGIN = 26;
/** An upright name may be this much wider than its cell, since its button has padding. */
const NAME_PADDING = 8;
/** Slanted names need cells of `leastWidth`. They reach right and up by these shares of their length. */
const SLANT = { leastWidth: 20, right: 0.5, up: 0.78 };
/** The least size of a cell that shows its number, that has grid lines, and that is not styled as tiny. */
const LEAST_CELL = { forNumbers: 25, forLines: 9, notTiny: 2 };

interface ColumnLayout {
  /** How the columns' names are written. With "sides" there are none, and the rows are named on the left and right. */
  names: "upright" | "slanted" | "turned" | "sides";
  cellWidth: number;
  /** The room that the names need above the cells, and to their right. */
  top: number;
  right: number;
}

/** Fit `n` columns into `room`. Their names are upright if the longest fits, or else slanted, or else turned. */
function columnLayout(n: number, room: number, longestName: number): ColumnLayout {
  const cellWidth = Math.min(room / n, LARGEST_CELL.width);
  if (longestName - NAME_PADDING <= cellWidth) return { names: "upright", cellWidth, top: 20, right: 0 };

  const right = SLANT.right * longestName;
  const slantedWidth = Math.min((room - right) / n, LARGEST_CELL.width);
  if (slantedWidth >= SLANT.leastWidth) {
    return { names: "slanted", cellWidth: slantedWidth, top: SLANT.up * longestName + 12, right };
  }
  return { names: "turned", cellWidth, top: longestName + 4, right: 0 };
}

/** Fit `n` columns into `room` with no names above. Naming the rows on both sides in turn halves their height. */
function sidedLayout(n: number, room: number, longestName: number): ColumnLayout {
  return { names: "sides", cellWidth: (room - longestName) / n, top: LEAST_PITCH / 2, right: longestName };
}

/** Say whether a name is left out, so that the rest can be read. `isShifted` keeps those halfway between the usual. */
function isThinnedOut(place: number, pitch: number, isShifted = false): boolean {
  const stride = Math.ceil(LEAST_PITCH / pitch);
  if (isShifted && stride === 1) return true;
  return place % stride !== (isShifted ? Math.floor(stride / 2) : 0);
}

/** Make the frame around the element that holds the cells. `onName` is given each name that is clicked. */
export function frame(cells: HTMLElement, onName: (name: string) => void) {
  const rows = div("row-names");
  const columns = div("column-names");
  const el = div("matrix-scroll", div("matrix-grid", div("corner"), columns, rows, cells));
  let labels: { row: HTMLElement; column: HTMLElement }[] = [];
  let drawn = "";

  /** Make a button for each row and column, unless the names are those already there. */
  function setNames(matrix: Matrix): void {
    const signature = JSON.stringify(matrix.names);
    if (signature === drawn) return;
    drawn = signature;
    labels = matrix.names.map((name, place) => {
      const shared = { class: "mvw-matrix-name", style: `--mvw-place:${place}`, title: name, tabindex: -1 };
      return {
        row: button(matrix.short[place], () => onName(name), { ...shared, "data-name": name }),
        column: button(matrix.short[place], () => onName(name), { ...shared, "aria-hidden": "true" }),
      };
    });
    fill(rows, ...labels.map(({ row }) => row));
    fill(columns, ...labels.map(({ column }) => column));
  }

  /** Say whether the latest names of the rows are in the frame. `fill` holds them back while an old one is pressed. */
  function hasNames(): boolean {
    return labels.every(({ row }) => row.parentElement === rows);
  }

  /**
   * Size the cells to fit the frame's width and a laptop's screen, and return whether some columns then have no name.
   * If so and `zoomed` is true, the cells are enlarged and the frame scrolls.
   */
  function size(zoomed: boolean): boolean {
    const n = labels.length;
    for (const { row } of labels) row.hidden = false; // A hidden name has no width to measure.
    const longestName = Math.max(0, ...labels.map(({ row }) => row.offsetWidth));
    const room = el.clientWidth - longestName - MARGIN;
    let layout = columnLayout(n, room, longestName);
    let width = layout.cellWidth;
    let height = Math.min(Math.max(width, READABLE_PITCH), LARGEST_CELL.height, (MOST_HEIGHT - layout.top) / n);
    const isCrowded = Math.min(width, height) < LEAST_PITCH;
    if (zoomed && isCrowded) {
      width = height = ZOOMED_PITCH;
    } else if (height < LEAST_PITCH) {
      layout = sidedLayout(n, room, longestName);
      height = MOST_SIDED_HEIGHT / n;
      width = Math.min(layout.cellWidth, height);
    }
    const isSided = layout.names === "sides";
    labels.forEach(({ row, column }, place) => {
      row.hidden = isThinnedOut(place, height);
      column.hidden = isThinnedOut(place, isSided ? height : width, isSided);
    });
    const lengths = { "cell-w": width, "cell-h": height, left: longestName, top: layout.top, right: layout.right };
    const style = Object.entries(lengths).map(([name, length]) => `--mvw-${name}:${length}px`);
    setAttributes(el, {
      style: `${style.join(";")};--mvw-n:${n}`,
      "data-names": layout.names,
      "data-numbers": width >= LEAST_CELL.forNumbers,
      "data-lines": Math.min(width, height) >= LEAST_CELL.forLines,
      "data-tiny": width < LEAST_CELL.notTiny,
      "data-zoomed": zoomed && isCrowded,
    });
    return isCrowded;
  }

  /** Bring out the names of each [row, column], also where names are thinned out. Places that do not exist are skipped. */
  function highlight(places: number[][]): void {
    for (const label of el.querySelectorAll(".mvw-lit")) label.classList.remove("mvw-lit");
    for (const [row = -1, column = -1] of places) {
      labels[row]?.row.classList.add("mvw-lit");
      labels[column]?.column.classList.add("mvw-lit");
    }
  }
  return { el, setNames, hasNames, size, highlight };
}
