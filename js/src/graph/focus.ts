/** The lines of a focused variable that the backbone leaves out, made from the matrix. */

import { described, inTableOrder, keyOf, namesOf, partners } from "../matrix/cells";
import type { Matrix, Scene, SceneFinding } from "../types";

export function hiddenLines(scene: Scene, matrix: Matrix, name: string | null): SceneFinding[] {
  const drawn = new Set(scene.findings.map(({ key }) => key));
  const lines = partners(matrix, name)
    .filter((cell) => !cell.explained)
    .map((cell): SceneFinding => {
      const { row, column, strength, direction } = cell;
      const ends = inTableOrder(matrix, row, column).map((place) => `v${matrix.variables[place]}`);
      const variables = namesOf(matrix, row, column);
      return {
        ...{ order: 2, node: null, bend: 0, label: "", labelAt: null, flagged: false, verdict: "", ink: "" },
        key: keyOf(matrix, row, column),
        title: variables.join(" × "),
        detail: described(matrix, cell),
        variables,
        covers: ends,
        ends,
        direction,
        kind: matrix.cellKind,
        shape: "diamond",
        settled: true,
        pen: scene.pens[Math.round(10 * strength)] ?? [1, 1],
        colour: scene.colours[direction + 1] ?? "",
      };
    });
  return lines.filter(({ key }) => !drawn.has(key));
}
