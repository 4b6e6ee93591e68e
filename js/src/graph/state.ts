/** What the graph is given to draw, and the actions by which it reports what the user does. */

import type { MatrixActions, MatrixState } from "../matrix/view";
import type { Point, Scene } from "../types";

export interface GraphState extends MatrixState {
  scene: Scene | null;
  /** Where the user has put nodes, by their ids. */
  moved: Record<string, Point>;
  /** The only order of findings to draw, or 0 for every order. */
  order: number;
  /** Whether the user has asked for more than the strongest findings. */
  all: boolean;
}

/** A control is offered only if its action is given. */
export interface GraphActions extends Partial<MatrixActions> {
  move?: (moved: Record<string, Point>) => void;
  filter?: (order: number) => void;
  showAll?: (all: boolean) => void;
  arrange?: () => void;
}
