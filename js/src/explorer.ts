import { liveEvidence, liveGraph, liveTests } from "./components";
import { div, menu, root } from "./dom";
import type { Kernel } from "./kernel";
import { options, usesC } from "./options";
import { tabs } from "./panels/tabs";
import { variablesPanel } from "./panels/variables";
import { slider } from "./slider";
import { start } from "./start";
import { alerts, deeper, progress, statusLine } from "./status";
import { toggle } from "./toggle";

function toolbar(kernel: Kernel): HTMLElement {
  const structure = toggle((value) => kernel.set("structure", value));
  const dial = slider((value) => kernel.set(usesC(kernel) ? "c" : "alpha", value));
  const method = menu("Method", (value) => kernel.set("method", value));
  method.el.title = "How the p-values are found";
  kernel.watch(["structure"], () => structure.update(kernel.get("structure")));
  kernel.watch(["alpha", "c", "method", "_ribbon"], () =>
    dial.update({
      dial: kernel.get(usesC(kernel) ? "c" : "alpha"),
      usesC: usesC(kernel),
      ribbon: kernel.get("_ribbon"),
    }),
  );
  kernel.watch(["method", "_menus"], () => {
    const { custom, methods } = kernel.get("_menus");
    const titles = methods.map(({ name }): [string, string] => [name, name.charAt(0).toUpperCase() + name.slice(1)]);
    method.el.disabled = custom;
    method.update(titles, method.el.disabled ? "Your tester" : kernel.get("method"));
  });
  return div("toolbar", structure.el, dial.el, div("menus", method.el, options(kernel)));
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
      kernel.set("_query", { sort: "adjusted_pvalue", descending: false, page: 0 });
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
