/** The "⋯" menu: the rarer settings, and export. */

import { attributes, button, type Choices, div, handled, html, menu } from "./dom";
import type { Kernel } from "./kernel";

const SETTINGS: ["adjust" | "scope" | "labels" | "graph_layout", string, Choices][] = [
  ["adjust", "Adjustment", { holm: "Holm", bonferroni: "Bonferroni", bh: "Benjamini-Hochberg", none: "None" }],
  ["scope", "Spend α on", { batch: "Each batch", search: "The whole search" }],
  ["labels", "Labels", { order: "Order", strength: "Strength", statistic: "Statistic", pvalue: "Adjusted p-value" }],
  ["graph_layout", "Layout", { force: "Automatic", circles: "Two circles" }],
];
const FORMATS = { svg: "SVG", png: "PNG", graphml: "GraphML", csv: "CSV", html: "HTML handout" };

/** Whether the method has a constant C in place of α. */
export function usesC(kernel: Kernel): boolean {
  return kernel.get("_menus").methods.some(({ name, usesC }) => usesC && name === kernel.get("method"));
}

function row(label: string, onChange: (value: string) => void) {
  const control = menu(label, onChange);
  return { ...control, row: html("label", { class: "mvw-option" }, html("span", {}, label), control.el) };
}

function settings(kernel: Kernel): HTMLElement[] {
  const plain = SETTINGS.map(([trait, label, choices]) => {
    const control = row(label, (value) => kernel.set(trait, value));
    kernel.watch([trait, "method"], () => {
      control.update(choices, kernel.get(trait));
      control.el.disabled = usesC(kernel) && (trait === "adjust" || trait === "scope");
    });
    return control.row;
  });
  const psi = row("Distance ψ", (name) => kernel.ask({ do: "psi", name }));
  kernel.watch(["_menus"], () => {
    const { psis, psi: chosen } = kernel.get("_menus");
    psi.update(Object.fromEntries(psis.map((name) => [name, name])), chosen);
  });
  const order = row("Highest order", (value) => kernel.set("max_order", value ? Number(value) : null));
  kernel.watch(["max_order", "_columns"], () => {
    const most = Math.min(kernel.get("_columns")?.filter((column) => column.used).length ?? 2, 12);
    const orders = Array.from({ length: most - 1 }, (_, i): [string, string] => [String(i + 2), String(i + 2)]);
    order.update([["", "Within the budget"], ...orders], String(kernel.get("max_order") ?? ""));
  });
  return [
    html("h4", {}, "Tests"),
    ...plain.slice(0, 2),
    psi.row,
    order.row,
    html("h4", {}, "Graph"),
    ...plain.slice(2),
  ];
}

function exporting(kernel: Kernel): HTMLElement[] {
  const withData = html("input", { type: "checkbox" });
  const code = html("textarea", { class: "mvw-input mvw-code", readonly: true, hidden: true, "aria-label": "Code" });
  const said = html("div", { class: "mvw-muted", role: "status" });
  const files = Object.entries(FORMATS).map(([format, text]) =>
    button(text, () => kernel.ask({ do: "export", format, includeData: withData.checked })),
  );
  const copy = button("Copy as code", async () => {
    const source = await kernel.ask({ do: "code" });
    if (typeof source !== "string") return;
    code.value = source;
    code.rows = Math.min(code.value.split("\n").length, 8);
    code.hidden = false;
    try {
      await navigator.clipboard.writeText(code.value);
      said.textContent = "Copied.";
    } catch {
      code.select();
      said.textContent = "Press Ctrl+C or ⌘C to copy.";
    }
  });
  return [
    html("h4", {}, "Export"),
    div("buttons", ...files, copy),
    html("label", { class: "mvw-check" }, withData, "Put plots of the rows in the handout"),
    said,
    code,
  ];
}

export function options(kernel: Kernel): HTMLElement {
  const content = [...settings(kernel), ...exporting(kernel)];
  const panel = html("div", { class: "mvw-popover", role: "group", "aria-label": "Options", hidden: true }, ...content);
  const opener = button("⋯", () => open(Boolean(panel.hidden)), {
    "aria-label": "More options",
    "aria-expanded": "false",
    title: "Options and export",
  });
  const el = div("options", opener, panel);

  function outside(event: Event): void {
    if (!event.composedPath().includes(el)) open(false);
  }
  function open(wanted: boolean): void {
    panel.hidden = !wanted;
    attributes(opener, { "aria-expanded": String(wanted) });
    for (const type of ["pointerdown", "keyup"]) {
      if (wanted) document.addEventListener(type, outside, true);
      else document.removeEventListener(type, outside, true);
    }
  }
  el.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || panel.hidden) return;
    handled(event);
    open(false);
    opener.focus();
  });
  return el;
}
