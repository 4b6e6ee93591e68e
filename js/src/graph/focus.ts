/**
 * The extra lines of a focused variable. A crowded graph draws only its strongest findings, but the matrix has every
 * pair, so the rest of a variable's lines can be made from it without asking Python.
 */

import { type Cell, described, forDirection, inTableOrder, keyOf, namesOf, partners } from "../matrix/cells";
import type { Matrix, Scene, SceneFinding } from "../types";

/** Turn a cell of the matrix into a straight line with no label. */
function lineOf(scene: Scene, matrix: Matrix, cell: Cell): SceneFinding {
  const { row, column, strength, direction } = cell;
  // A variable's node has the id "v" and then its position in the table.
  const ends = inTableOrder(matrix, row, column).map((place) => `v${matrix.variables[place]}`);
  const variables = namesOf(matrix, row, column);
  const tenths = Math.round(10 * strength);
  return {
    key: keyOf(matrix, row, column),
    title: variables.join(" × "),
    detail: described(matrix, cell),
    order: 2,
    variables,
    covers: ends,
    node: null,
    ends,
    bend: 0,
    label: "",
    labelAt: null,
    flagged: false,
    verdict: "",
    pen: scene.pens[tenths] ?? [1, 1],
    direction,
    colour: forDirection(scene.colours, direction),
    ink: "",
    kind: matrix.cellKind,
    shape: "diamond",
    settled: true,
  };
}

/** Return a line for each pair that was found with the named variable, and that the scene leaves out. */
export function hiddenLines(scene: Scene, matrix: Matrix, name: string | null): SceneFinding[] {
  const drawn = new Set(scene.findings.map(({ key }) => key));
  return partners(matrix, name)
    .filter((cell) => !cell.explained)
    .map((cell) => lineOf(scene, matrix, cell))
    .filter(({ key }) => !drawn.has(key));
}
