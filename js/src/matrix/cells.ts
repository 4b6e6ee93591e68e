/** Reading the packed matrix. Rows and columns are places in the matrix's own order. */

import type { Direction, Matrix } from "../types";

export interface Cell {
  row: number;
  column: number;
  strength: number;
  direction: Direction;
  /** By other variables, so that it is no finding. */
  explained: boolean;
}

export const EXPLAINED = 4;

export const DIRECTION_WORDS = ["falling", "no direction", "rising"];

const unpacked = new WeakMap<Matrix, string>();

/** 101·kind + the strength in hundredths, as views/matrix.py packs it. Kind 0 is blank; 1 to 3 are directions. */
export function code(matrix: Matrix, row: number, column: number): number {
  if (row === column) return 0;
  const [low, high] = row > column ? [column, row] : [row, column];
  if (!unpacked.has(matrix)) unpacked.set(matrix, atob(matrix.cells));
  const [bytes, bit] = [unpacked.get(matrix) ?? "", 9 * ((high * (high - 1)) / 2 + low)];
  return (((bytes.charCodeAt(bit >> 3) << 8) | bytes.charCodeAt((bit >> 3) + 1)) >> (7 - (bit & 7))) & 511;
}

export function cellAt(matrix: Matrix, row: number, column: number): Cell | null {
  const packed = code(matrix, row, column);
  const kind = Math.floor(packed / 101);
  const direction = (kind === EXPLAINED ? 0 : kind - 2) as Direction;
  return packed ? { row, column, strength: (packed % 101) / 100, direction, explained: kind === EXPLAINED } : null;
}

/** A variable's findings, the strongest first, and then its explained pairs. Each one's `column` is the partner. */
export function partners(matrix: Matrix, name: string | null): Cell[] {
  const row = name === null ? -1 : matrix.names.indexOf(name);
  const cells = row < 0 ? [] : matrix.names.flatMap((_, column) => cellAt(matrix, row, column) ?? []);
  return cells.sort((a, b) => Number(a.explained) - Number(b.explained) || b.strength - a.strength);
}

/** A pair's two places, in the order of the table. */
export function inTableOrder({ variables }: Matrix, row: number, column: number): [number, number] {
  return (variables[row] ?? 0) < (variables[column] ?? 0) ? [row, column] : [column, row];
}

export function keyOf(matrix: Matrix, row: number, column: number): string {
  return inTableOrder(matrix, row, column)
    .map((place) => matrix.variables[place])
    .join("|");
}

export function namesOf(matrix: Matrix, row: number, column: number): string[] {
  return inTableOrder(matrix, row, column).map((place) => matrix.names[place] ?? "");
}

/** The places of a pair of variables, if the key is one. */
export function placesOf({ variables }: Matrix, key: string | null): number[] {
  const places = (key ?? "").split("|").map((part) => (/^\d+$/.test(part) ? variables.indexOf(Number(part)) : -1));
  return places.length === 2 && !places.includes(-1) ? places : [];
}

export function explanation(matrix: Matrix, { row, column }: Cell): string {
  return `explained by ${matrix.explained.by[keyOf(matrix, row, column)] ?? "other variables"}`;
}

export function described(matrix: Matrix, cell: Cell): string {
  const more = cell.explained ? explanation(matrix, cell) : cell.direction ? DIRECTION_WORDS[cell.direction + 1] : "";
  const remark = matrix.remarks[keyOf(matrix, cell.row, cell.column)];
  return [`strength ${cell.strength.toFixed(2)}`, more, remark].filter(Boolean).join(", ");
}

export function shade({ shades }: Matrix, strength: number): number {
  return shades[Math.round(100 * strength)] ?? 1;
}
