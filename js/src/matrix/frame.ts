/** The names around the cells, and the size of a cell. */

import { attributes, button, div, fill } from "../dom";
import type { Matrix } from "../types";

/** In pixels: the least pitch at which names can be read, and the largest cell. */
const [READABLE, WIDEST, TALLEST] = [12, 52, 38];
/** Up to this many variables, rows stay tall enough for every name. */
const MOST_NAMED = 110;

export function frame(cells: HTMLElement, onName: (name: string) => void) {
  const [rows, columns] = [div("row-names"), div("column-names")];
  const grid = div("matrix-grid", div("corner"), columns, rows, cells);
  const el = div("matrix-scroll", grid);
  let names: HTMLElement[][] = [];
  let named = "";

  function name(matrix: Matrix): void {
    if (named === JSON.stringify(matrix.names)) return;
    named = JSON.stringify(matrix.names);
    names = matrix.names.map((full, place) =>
      [rows, columns].map((side) =>
        button(matrix.short[place], () => onName(full), {
          class: "mvw-matrix-name",
          style: `--mvw-place:${place}`,
          title: full,
          tabindex: -1,
          "aria-hidden": side === columns && "true",
          "data-name": side === rows && full,
        }),
      ),
    );
    fill(rows, ...names.map(([row]) => row));
    fill(columns, ...names.map(([, column]) => column));
  }

  /** Fit the width or, if `zoomed`, scroll. Returns whether the columns have no room for their names when fitted. */
  function size(zoomed: boolean): boolean {
    const n = names.length;
    for (const label of names.flat()) label.hidden = false;
    const longest = Math.max(0, ...names.map(([row]) => row?.offsetWidth ?? 0));
    const room = el.clientWidth - longest - 26;
    const fitted = Math.min(room / n, WIDEST);
    const upright = longest - 8 <= fitted;
    const slanted = !upright && (room - 0.5 * longest) / n >= 20;
    const natural = slanted ? Math.min((room - 0.5 * longest) / n, WIDEST) : fitted;
    const crowded = natural < READABLE - 1;
    const width = zoomed && crowded ? READABLE + 1 : natural;
    const height = Math.min(n <= MOST_NAMED ? Math.max(width, READABLE) : width, TALLEST);
    const every = (pitch: number) => Math.ceil((READABLE - 1) / pitch);
    names.forEach(([row, column], place) => {
      if (row) row.hidden = place % every(height) > 0;
      if (column) column.hidden = place % every(width) > 0;
    });
    const top = upright ? 20 : slanted ? 0.78 * longest + 12 : longest + 4;
    const lengths = { "cell-w": width, "cell-h": height, left: longest, top, right: slanted ? 0.5 * longest : 0 };
    const style = Object.entries(lengths).map(([key, value]) => `--mvw-${key}:${value}px`);
    attributes(el, {
      style: `${style.join(";")};--mvw-n:${n}`,
      "data-names": upright ? "upright" : slanted ? "slanted" : "turned",
      "data-numbers": width >= 25,
      "data-lines": Math.min(width, height) >= 9,
      "data-tiny": width < 2,
      "data-zoomed": zoomed && crowded,
    });
    return crowded;
  }

  /** Bring out the names of a row and a column, also where names are thinned out. */
  function light(places: (number | undefined)[][]): void {
    for (const label of el.querySelectorAll(".mvw-lit")) label.classList.remove("mvw-lit");
    for (const pair of places) for (const side of [0, 1]) names[pair[side] ?? -1]?.[side]?.classList.add("mvw-lit");
  }

  /** Say whether the latest names are in the frame. `fill` holds them back while an old one is pressed. */
  function hasNames(): boolean {
    return names[0]?.every((label) => label.parentElement !== null) ?? true;
  }
  return { el, name, hasNames, size, light };
}
