/** The graph and the panels, wired to the kernel. The explorer and the separate widgets both use these. */

import { graphView } from "./graph/view";
import type { Kernel } from "./kernel";
import { evidencePanel } from "./panels/evidence";
import { testsPanel } from "./panels/tests";

export function liveGraph(kernel: Kernel, interactive = true): HTMLElement {
  const graph = graphView(
    interactive
      ? {
          select: (key) => kernel.set("_selected", key),
          move: (moved) => kernel.set("_moved", moved),
          filter: (order) => kernel.set("_order", order),
          showAll: (all) => kernel.set("_show_all", all),
          arrange: () => kernel.ask({ do: "arrange" }),
        }
      : {},
  );
  kernel.watch(["_scene", "_selected", "_moved", "_order", "_show_all"], () =>
    graph.update({
      scene: kernel.get("_scene"),
      selected: kernel.get("_selected"),
      moved: kernel.get("_moved") ?? {},
      order: kernel.get("_order"),
      all: kernel.get("_show_all"),
    }),
  );
  kernel.watch(["_activity"], () => graph.el.classList.toggle("mvw-stale", kernel.get("_activity").stale));
  return graph.el;
}

export function liveEvidence(kernel: Kernel, onStability?: () => void): HTMLElement {
  const panel = evidencePanel(onStability);
  kernel.watch(["_evidence"], () => panel.update(kernel.get("_evidence")));
  return panel.el;
}

export function liveTests(kernel: Kernel): HTMLElement {
  const panel = testsPanel(
    (key) => kernel.set("_selected", key),
    (query) => kernel.set("_query", query),
  );
  kernel.watch(["_tests", "_query", "_selected"], () =>
    panel.update(kernel.get("_tests"), kernel.get("_query"), kernel.get("_selected")),
  );
  return panel.el;
}
