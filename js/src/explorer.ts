import { liveEvidence, liveGraph, liveTests } from "./components";
import { div, menu, root } from "./dom";
import type { Kernel } from "./kernel";
import { options } from "./options";
import { tabs } from "./panels/tabs";
import { variablesPanel } from "./panels/variables";
import { slider } from "./slider";
import { start } from "./start";
import { alerts, deeper, progress, statusLine } from "./status";
import { toggle } from "./toggle";

const METHODS = {
  moments: "Moments",
  permutation: "Permutation",
  bootstrap: "Bootstrap",
  conservative: "Conservative",
  consistent: "Consistent",
};

function toolbar(kernel: Kernel): HTMLElement {
  const consistent = () => kernel.get("method") === "consistent";
  const structure = toggle((value) => kernel.set("structure", value));
  const level = slider((value) => kernel.set(consistent() ? "c" : "alpha", value));
  const method = menu("Method", (value) => kernel.set("method", value));
  method.el.title = "How the p-values are found";
  kernel.watch(["structure"], () => structure.update(kernel.get("structure")));
  kernel.watch(["alpha", "c", "method", "_ribbon"], () =>
    level.update({
      level: kernel.get(consistent() ? "c" : "alpha"),
      consistent: consistent(),
      ribbon: kernel.get("_ribbon"),
    }),
  );
  kernel.watch(["method", "_menus"], () => {
    method.el.disabled = kernel.get("_menus").custom;
    method.update(METHODS, method.el.disabled ? "Your tester" : kernel.get("method"));
  });
  return div("toolbar", structure.el, level.el, div("menus", method.el, options(kernel)));
}

function side(kernel: Kernel): HTMLElement {
  const variables = variablesPanel((name, edit) => kernel.ask({ do: "column", name, edit }));
  kernel.watch(["_columns"], () => variables.update(kernel.get("_columns") ?? []));
  const panels = {
    Evidence: liveEvidence(kernel, () => kernel.ask({ do: "stability" })),
    Tests: liveTests(kernel),
    Variables: variables.el,
  };
  return tabs(panels, (name) => {
    // The tests are worked out only once someone looks at them.
    if (name === "Tests" && !kernel.get("_query"))
      kernel.set("_query", { sort: "adjusted", descending: false, page: 0 });
  });
}

export function explorer(kernel: Kernel): HTMLElement {
  const status = statusLine();
  kernel.watch(["_scene"], () => status.update(kernel.get("_scene")));
  status.el.firstElementChild?.after(deeper(kernel));
  const welcome = start(kernel);
  const main = [toolbar(kernel), div("body", div("stage", liveGraph(kernel), progress(kernel)), side(kernel))] as const;
  kernel.watch(["_columns"], () => {
    welcome.hidden = Boolean(kernel.get("_columns"));
    for (const part of main) part.hidden = !welcome.hidden;
  });
  return root("explorer", main[0], alerts(kernel), welcome, main[1], status.el);
}
