/**
 * The extra lines of a focused variable. A crowded graph draws only its strongest findings, but the matrix has every
 * pair, so the rest of a variable's lines can be made from it without asking Python.
 */

import {
  type Cell,
  described,
  forDirection,
  inTableOrder,
  keyOf,
  namesOf,
  partners,
  placesOfArrow,
  positionOf,
} from "../matrix/cells";
import type { Arrow, Matrix, Scene, SceneFinding } from "../types";

/** An extra arrow bows this much, which keeps it off any other line between its two variables. */
const ARROW_BEND = 0.25;

/** What all the extra lines have in common. */
const PLAIN_PAIR = { order: 2, node: null, flagged: false, verdict: "", ink: "", settled: true } as const;

/** Turn a cell of the matrix into a straight line with no label. */
function lineOf(scene: Scene, matrix: Matrix, cell: Cell): SceneFinding {
  const { row, column, strength, direction } = cell;
  // A variable's node has the id "v" and then its position in the table.
  const ends = inTableOrder(matrix, row, column).map((place) => `v${matrix.variables[place]}`);
  const variables = namesOf(matrix, row, column);
  const tenths = Math.round(10 * strength);
  return {
    ...PLAIN_PAIR,
    key: keyOf(matrix, row, column),
    title: variables.join(" × "),
    detail: described(matrix, cell),
    variables,
    covers: ends,
    ends,
    bend: 0,
    label: "",
    labelAt: null,
    pen: scene.pens[tenths] ?? [1, 1],
    direction,
    colour: forDirection(scene.colours, direction),
    kind: matrix.cellKind,
    shape: "diamond",
  };
}

/** Turn one of the matrix's arrows into one of the graph, with its lag in the middle. */
function arrowOf(scene: Scene, matrix: Matrix, arrow: Arrow): SceneFinding {
  const { key, title, remark, lag, strength, direction, colour, kind } = arrow;
  const ends = arrow.variables.map((position) => `v${position}`);
  return {
    ...PLAIN_PAIR,
    key,
    title,
    detail: `strength ${strength.toFixed(2)}, ${remark}`,
    variables: placesOfArrow(matrix, arrow).map((place) => matrix.names[place] ?? ""),
    covers: ends,
    ends,
    bend: ARROW_BEND,
    label: `lag ${lag}`,
    labelAt: 0.5,
    pen: [scene.pens[Math.round(10 * strength)]?.[0] ?? 1, 1],
    direction,
    colour,
    kind,
    shape: "arrow",
  };
}

/** Return a line for each pair that was found with the named variable, and that the scene leaves out. */
export function hiddenLines(scene: Scene, matrix: Matrix, name: string | null): SceneFinding[] {
  const drawn = new Set(scene.findings.map(({ key }) => key));
  const position = positionOf(matrix, name);
  // The scene has all of a target's lines. A driver that acts only in an interaction has a cell, and no line.
  const hasTarget = ({ row, column }: Cell) => namesOf(matrix, row, column).some((one) => one === matrix.target);
  const cells = partners(matrix, name).filter((cell) => !cell.explained && !cell.chance && !hasTarget(cell));
  const arrows = matrix.arrows.filter(({ variables }) => variables.includes(position));
  const lines = [
    ...cells.map((cell) => lineOf(scene, matrix, cell)),
    ...arrows.map((arrow) => arrowOf(scene, matrix, arrow)),
  ];
  return lines.filter(({ key }) => !drawn.has(key));
}
