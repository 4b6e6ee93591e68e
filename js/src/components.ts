/** The pictures and the panels, wired to the kernel. The explorer and the separate widgets both use these. */

import { div, fill } from "./dom";
import { graphView } from "./graph/view";
import type { Kernel } from "./kernel";
import { type MatrixActions, type MatrixState, matrixView } from "./matrix/view";
import { evidencePanel } from "./panels/evidence";
import { focusPanel } from "./panels/focus";
import { summaryPanel } from "./panels/summary";
import { testsPanel } from "./panels/tests";

const CHOICE = ["_matrix", "_selected", "focused"] as const;

function choice(kernel: Kernel): MatrixState {
  return { matrix: kernel.get("_matrix"), selected: kernel.get("_selected"), focused: kernel.get("focused") };
}

export function choosing(kernel: Kernel): MatrixActions {
  return { select: (key) => kernel.set("_selected", key), focus: (name) => kernel.set("focused", name) };
}

/** The graph or the matrix, whichever the kernel shows. With no actions it is only a picture. */
export function livePicture(kernel: Kernel, actions?: MatrixActions): HTMLElement {
  const el = div("picture");
  const matrix = matrixView(actions ?? choosing(kernel));
  const graph = graphView(
    actions
      ? {
          ...actions,
          move: (moved) => kernel.set("_moved", moved),
          filter: (order) => kernel.set("_order", order),
          showAll: (all) => kernel.set("_show_all", all),
          arrange: () => kernel.ask({ do: "arrange" }),
        }
      : {},
  );
  let mounted: HTMLElement | undefined;
  kernel.watch([...CHOICE, "_shows", "_scene", "_moved", "_order", "_show_all"], () => {
    const shown = kernel.get("_shows") === "matrix" ? matrix : graph;
    if (mounted !== shown.el) fill(el, shown.el);
    mounted = shown.el;
    shown.update({
      ...choice(kernel),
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

/** The summary or, while a variable is focused, its partners. */
export function liveSummary(kernel: Kernel, actions: MatrixActions): HTMLElement {
  const [summary, focus] = [summaryPanel(actions.select), focusPanel(actions, (name) => kernel.set("target", name))];
  kernel.watch([...CHOICE, "_summary", "_thumbnails", "_menus", "target"], () => {
    summary.el.hidden = kernel.get("focused") !== null;
    summary.update(kernel.get("_summary"), kernel.get("_selected"), kernel.get("_thumbnails"));
    const target = {
      name: kernel.get("target"),
      isOffered: kernel.get("_menus").takesTarget,
      remark: kernel.get("_summary")?.targetRemark ?? "",
    };
    focus.update(choice(kernel), kernel.get("_thumbnails"), target);
  });
  return div("overview", summary.el, focus.el);
}

export function liveEvidence(kernel: Kernel, stability?: () => void): HTMLElement {
  const panel = evidencePanel({ ...choosing(kernel), stability, split: (name) => kernel.set("_split", name) });
  kernel.watch(["_evidence"], () => panel.update(kernel.get("_evidence")));
  return panel.el;
}

export function liveTests(kernel: Kernel): HTMLElement {
  const panel = testsPanel(choosing(kernel).select, (query) => kernel.set("_query", query));
  kernel.watch(["_tests", "_query", "_selected"], () =>
    panel.update(kernel.get("_tests"), kernel.get("_query"), kernel.get("_selected")),
  );
  return panel.el;
}
