/**
 * The pictures and the panels, wired to the kernel. The explorer and the separate widgets both use these.
 *
 * The views and panels themselves only draw what their `update` is given. Each `live…` function here makes one, updates
 * it whenever its traits change, and turns the user's actions into changes of traits.
 */

import { div, fill } from "./dom";
import type { GraphActions } from "./graph/state";
import { graphView } from "./graph/view";
import type { Kernel } from "./kernel";
import { type MatrixActions, type MatrixState, matrixView } from "./matrix/view";
import { evidencePanel } from "./panels/evidence";
import { focusPanel } from "./panels/focus";
import { summaryPanel } from "./panels/summary";
import { testsPanel } from "./panels/tests";

/** The traits that `matrixState` reads. */
const MATRIX_TRAITS = ["_matrix", "_selected", "focused"] as const;

function matrixState(kernel: Kernel): MatrixState {
  return { matrix: kernel.get("_matrix"), selected: kernel.get("_selected"), focused: kernel.get("focused") };
}

/** Return the actions that select a tuple by its key and focus a variable by its name. */
export function selectionActions(kernel: Kernel): MatrixActions {
  return { select: (key) => kernel.set("_selected", key), focus: (name) => kernel.set("focused", name) };
}

/** Show the graph or the matrix, whichever the kernel names. With no actions the graph is only a picture. */
export function livePicture(kernel: Kernel, actions?: MatrixActions): HTMLElement {
  const el = div("picture");
  const matrix = matrixView(actions ?? selectionActions(kernel));
  let graphActions: GraphActions = {};
  if (actions) {
    graphActions = {
      ...actions,
      move: (moved) => kernel.set("_moved", moved),
      filter: (order) => kernel.set("_order", order),
      showAll: (all) => kernel.set("_show_all", all),
      arrange: () => kernel.ask({ do: "arrange" }),
    };
  }
  const graph = graphView(graphActions);
  let mounted: HTMLElement | undefined;
  kernel.watch([...MATRIX_TRAITS, "_shows", "_scene", "_moved", "_order", "_show_all"], () => {
    const shown = kernel.get("_shows") === "matrix" ? matrix : graph;
    if (mounted !== shown.el) fill(el, shown.el);
    mounted = shown.el;
    shown.update({
      ...matrixState(kernel),
      scene: kernel.get("_scene"),
      moved: kernel.get("_moved") ?? {},
      order: kernel.get("_order"),
      all: kernel.get("_show_all"),
    });
  });
  kernel.watch(["_activity"], () => {
    const { stale, partial } = kernel.get("_activity");
    el.classList.toggle("mvw-stale", stale && !partial);
  });
  return el;
}

/** Show the summary or, while a variable is focused, the variables that it depends on. */
export function liveSummary(kernel: Kernel, actions: MatrixActions): HTMLElement {
  const summary = summaryPanel(actions.select);
  const focus = focusPanel(actions, (name) => kernel.set("target", name));
  kernel.watch([...MATRIX_TRAITS, "_summary", "_drivers", "_thumbnails", "_menus", "target"], () => {
    summary.el.hidden = kernel.get("focused") !== null;
    summary.update(kernel.get("_summary"), kernel.get("_selected"), kernel.get("_thumbnails"), kernel.get("_drivers"));
    const target = {
      name: kernel.get("target"),
      isOffered: kernel.get("_menus").takesTarget,
      remark: kernel.get("_summary")?.targetRemark ?? "",
      panel: kernel.get("_drivers"),
    };
    focus.update(matrixState(kernel), kernel.get("_thumbnails"), target);
  });
  return div("overview", summary.el, focus.el);
}

/** Show the evidence for the selected tuple. With `stability`, a button offers the check on subsamples. */
export function liveEvidence(kernel: Kernel, stability?: () => void): HTMLElement {
  const panel = evidencePanel({ ...selectionActions(kernel), stability, split: (name) => kernel.set("_split", name) });
  kernel.watch(["_evidence"], () => panel.update(kernel.get("_evidence")));
  return panel.el;
}

/** Show the table of tests and the dependogram. */
export function liveTests(kernel: Kernel): HTMLElement {
  const panel = testsPanel(selectionActions(kernel).select, (query) => kernel.set("_query", query));
  kernel.watch(["_tests", "_query", "_selected"], () =>
    panel.update(kernel.get("_tests"), kernel.get("_query"), kernel.get("_selected")),
  );
  return panel.el;
}
