/**
 * Reading the matrix of pairs, which Python sends packed.
 *
 * A place is a row or column of the matrix, whose order puts related variables together. A position is a variable's
 * number in the user's table. A pair's key is its two positions, the lower first, as in "2|5".
 *
 * `matrix.cells` is base64. It has a code of 10 bits for each cell below the diagonal, row by row, with the highest bit
 * first. A code is 101·kind + the strength in hundredths. Kind 0 is a blank; 1, 2 and 3 are findings that fall, have no
 * direction, and rise; 4 is a pair that other variables explain; and 5 is a finding that could be chance.
 */

import type { Arrow, Direction, Matrix } from "../types";

export interface Cell {
  row: number;
  column: number;
  strength: number;
  direction: Direction;
  /** Whether other variables explain the pair, so that it is no finding. */
  explained: boolean;
  /** Whether it is a finding that does not hold over the whole search. */
  chance: boolean;
}

const CODE_BITS = 10;
/** Each kind has a code for each strength from 0 to 100 hundredths. */
export const CODES_PER_KIND = 101;
export const BLANK = 0;
const UNDIRECTED_KIND = 2;
export const EXPLAINED_KIND = 4;
const CHANCE_KIND = 5;
export const CHANCE = "could be chance";

/** The directions in the order of the legends: rising, falling, and none. */
export const DIRECTIONS: Direction[] = [1, -1, 0];

/** Pick a direction's entry from a list that has those for falling, no direction and rising. */
export function forDirection(entries: string[], direction: Direction): string {
  return entries[direction + 1] ?? "";
}

const DIRECTION_WORDS = ["falling", "no direction", "rising"];

export function directionWord(direction: Direction): string {
  return forDirection(DIRECTION_WORDS, direction);
}

const decoded = new WeakMap<Matrix, string>();

/** Return the packed cells as a string with one character for each byte. Each matrix is decoded only once. */
function bytesOf(matrix: Matrix): string {
  let bytes = decoded.get(matrix);
  if (bytes === undefined) {
    bytes = atob(matrix.cells);
    decoded.set(matrix, bytes);
  }
  return bytes;
}

/** Return a cell's code. The matrix is symmetric, and its diagonal is blank. */
export function code(matrix: Matrix, row: number, column: number): number {
  if (row === column) return BLANK;
  const a = matrix.places?.[row] ?? row;
  const b = matrix.places?.[column] ?? column;
  const high = Math.max(a, b);
  const cellsBefore = (high * (high - 1)) / 2 + Math.min(a, b);
  const firstBit = CODE_BITS * cellsBefore;
  // Wherever a code begins in a byte, it ends in the next.
  const bytes = bytesOf(matrix);
  const firstByte = firstBit >> 3;
  const twoBytes = (bytes.charCodeAt(firstByte) << 8) | bytes.charCodeAt(firstByte + 1);
  const bitsAfter = 16 - CODE_BITS - (firstBit % 8);
  return (twoBytes >> bitsAfter) & ((1 << CODE_BITS) - 1);
}

/** Return a matrix with only some of the rows and columns, which are given by their places in rising order. */
export function excerptOf(matrix: Matrix, places: number[]): Matrix {
  const pick = <T>(all: T[]) => places.map((place) => all[place] as T);
  const nBefore = (end: number) => places.filter((place) => place < end).length;
  const blocks = matrix.blocks.map(([start, stop]): [number, number] => [nBefore(start), nBefore(stop)]);
  return {
    ...matrix,
    places,
    variables: pick(matrix.variables),
    names: pick(matrix.names),
    short: pick(matrix.short),
    blocks: blocks.filter(([start, stop]) => stop - start > 1),
    note: `${matrix.note} ${matrix.excerpt?.note ?? ""}`.trim(),
  };
}

/** Return what a cell shows, or null if it is blank. */
export function cellAt(matrix: Matrix, row: number, column: number): Cell | null {
  const packed = code(matrix, row, column);
  if (packed === BLANK) return null;
  const kind = Math.floor(packed / CODES_PER_KIND);
  const explained = kind === EXPLAINED_KIND;
  const chance = kind === CHANCE_KIND;
  const direction = (explained || chance ? 0 : kind - UNDIRECTED_KIND) as Direction;
  return { row, column, strength: (packed % CODES_PER_KIND) / 100, direction, explained, chance };
}

/** List a variable's findings, the strongest first, then those that could be chance, and then its explained pairs. */
export function partners(matrix: Matrix, name: string | null): Cell[] {
  const row = name === null ? -1 : matrix.names.indexOf(name);
  const cells = row < 0 ? [] : matrix.names.flatMap((_, column) => cellAt(matrix, row, column) ?? []);
  return cells.sort(
    (a, b) =>
      Number(a.explained) - Number(b.explained) || Number(a.chance) - Number(b.chance) || b.strength - a.strength,
  );
}

/** Return the named variable's position in the table, or -1 if the matrix has no such variable. */
export function positionOf({ names, variables }: Matrix, name: string | null): number {
  return name === null ? -1 : (variables[names.indexOf(name)] ?? -1);
}

/** Return a pair's two places, beginning with the variable that comes first in the table. */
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

/** Return the two places of the pair that a key names, or [] if it names anything else. */
export function placesOf({ variables }: Matrix, key: string | null): number[] {
  const places = (key ?? "").split("|").map((part) => (/^\d+$/.test(part) ? variables.indexOf(Number(part)) : -1));
  return places.length === 2 && !places.includes(-1) ? places : [];
}

export function explanation(matrix: Matrix, { row, column }: Cell): string {
  return matrix.explained.why[keyOf(matrix, row, column)] ?? "explained by other variables";
}

/** Put a cell in words, such as "strength 0.42, rising". */
export function described(matrix: Matrix, cell: Cell): string {
  const parts = [`strength ${cell.strength.toFixed(2)}`];
  if (cell.explained) parts.push(explanation(matrix, cell));
  else if (cell.chance) parts.push(CHANCE);
  else if (cell.direction !== 0) parts.push(directionWord(cell.direction));
  const remark = matrix.remarks[keyOf(matrix, cell.row, cell.column)];
  if (remark) parts.push(remark);
  return parts.join(", ");
}

/** Return the row and the column of an arrow's cell: those of the variable that leads, and of the one that follows. */
export function placesOfArrow({ variables }: Matrix, arrow: Arrow): [row: number, column: number] {
  const [from = -1, to = -1] = arrow.variables;
  return [variables.indexOf(from), variables.indexOf(to)];
}

/** Return the arrow from a row's variable to a column's, if there is one. */
export function arrowAt({ arrows, variables }: Matrix, row: number, column: number): Arrow | undefined {
  return arrows.find(({ variables: [from, to] }) => from === variables[row] && to === variables[column]);
}

/** Return the opacity of a cell with this strength. */
export function shade({ shades }: Matrix, strength: number): number {
  return shades[Math.round(100 * strength)] ?? 1;
}
