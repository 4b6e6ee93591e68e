/** The "⋯" menu: the rarer settings, and export. */

import { button, type Choices, consume, counted, div, html, menu, setAttributes } from "./dom";
import type { Kernel } from "./kernel";

/** A trait that is set from a menu of fixed choices. */
interface Setting {
  trait: "adjust" | "scope" | "labels" | "graph_layout";
  label: string;
  choices: Choices;
}

/** These say how α is spent, so they are disabled for a method that has none. */
const ALPHA_SETTINGS: Setting[] = [
  {
    trait: "adjust",
    label: "Adjustment",
    choices: { holm: "Holm", bonferroni: "Bonferroni", bh: "Benjamini-Hochberg", none: "None" },
  },
  { trait: "scope", label: "Spend α on", choices: { batch: "Each round of tests", search: "The whole search" } },
];
const GRAPH_SETTINGS: Setting[] = [
  {
    trait: "labels",
    label: "Labels",
    choices: { order: "Order", strength: "Strength", statistic: "Statistic", pvalue: "Adjusted p-value" },
  },
  { trait: "graph_layout", label: "Layout", choices: { force: "Automatic", circles: "Circle" } },
];
/** The menu offers orders, which are numbers of variables tested together, up to this one. */
const HIGHEST_OFFERED_ORDER = 12;
/** The menu offers these numbers of lags, among which are a week of days, a year of months and a day of hours. */
const OFFERED_LAGS = [0, 1, 2, 3, 4, 6, 7, 8, 12, 14, 24];
/** These say, under a menu, what it is for. */
const HINTS: Record<string, string> = {
  Adjustment: "How the p-values allow for making many tests.",
  "Spend α on": "Whether pairs, triples and so on each get the whole significance level.",
  "Distance ψ": "How far apart two values count as. Bounded tames outliers.",
  "Highest order": "The most variables that are tested together.",
  Labels: "What is written on findings. Order is the number of variables, from three on.",
};
/** These say, under the menu of methods, what the chosen one does. */
const METHOD_HINTS: Record<string, string> = {
  moments: "P-values by formula. Quick, and suits most tables.",
  permutation: "P-values from shuffling the rows. Exact, but slow.",
  bootstrap: "P-values from drawing rows again. Slow.",
  conservative: "A simple upper bound on p-values. It fails on skewed data.",
  consistent: "No p-values: a statistic must pass a threshold, set by C.",
};
const MOST_CODE_ROWS = 8;
const FORMATS = { svg: "SVG", png: "PNG", graphml: "GraphML", csv: "CSV", html: "HTML handout" };

/** Say whether the chosen method has a constant C in place of α. */
export function usesC(kernel: Kernel): boolean {
  return kernel.get("_menus").methods.some(({ name, usesC }) => usesC && name === kernel.get("method"));
}

/** Make a menu, and a `row` that holds it with its label. */
function labelledMenu(label: string, onChange: (value: string) => void) {
  const control = menu(label, onChange);
  const row = html("label", { class: "mvw-option" }, html("span", {}, label), control.el);
  const hint = HINTS[label];
  return { ...control, row: hint ? html("div", {}, row, div("option-hint", hint)) : row };
}

function settingRow(kernel: Kernel, setting: Setting): HTMLElement {
  const { trait, label, choices } = setting;
  const control = labelledMenu(label, (value) => kernel.set(trait, value));
  kernel.watch([trait, "method"], () => {
    control.update(choices, kernel.get(trait));
    control.el.disabled = usesC(kernel) && ALPHA_SETTINGS.includes(setting);
  });
  return control.row;
}

/** Make the menu of the ways to find p-values. It is disabled if the user's own tester finds them. */
function methodRow(kernel: Kernel): HTMLElement {
  const control = labelledMenu("Method", (value) => kernel.set("method", value));
  const hint = div("option-hint");
  kernel.watch(["method", "_menus"], () => {
    const { custom, methods } = kernel.get("_menus");
    const titles = methods.map(({ name }): [string, string] => [name, name.charAt(0).toUpperCase() + name.slice(1)]);
    control.el.disabled = custom;
    control.update(titles, custom ? "Your tester" : kernel.get("method"));
    hint.textContent = custom ? "" : (METHOD_HINTS[kernel.get("method")] ?? "");
  });
  return html("div", {}, control.row, hint);
}

/** Make the menu of ψ, the function that turns a difference between two values into a distance. */
function psiRow(kernel: Kernel): HTMLElement {
  const control = labelledMenu("Distance ψ", (name) => kernel.ask({ do: "psi", name }));
  kernel.watch(["_menus"], () => {
    const { psis, psi } = kernel.get("_menus");
    control.update(Object.fromEntries(psis.map((name) => [name, name])), psi);
  });
  return control.row;
}

/** Make the menu of the highest order to search. Its empty value leaves that to the search's budget of work. */
function orderRow(kernel: Kernel): HTMLElement {
  const control = labelledMenu("Highest order", (value) => kernel.set("max_order", value ? Number(value) : null));
  kernel.watch(["max_order", "_columns"], () => {
    const usedColumns = kernel.get("_columns")?.filter((column) => column.used).length ?? 2;
    const choices: [string, string][] = [["", "As time allows"]];
    for (let order = 2; order <= Math.min(usedColumns, HIGHEST_OFFERED_ORDER); order++) {
      choices.push([String(order), String(order)]);
    }
    control.update(choices, String(kernel.get("max_order") ?? ""));
  });
  return control.row;
}

/** Make the menu of how many steps back to look for what leads what. It is there only if the rows are in time. */
function lagsRow(kernel: Kernel): HTMLElement {
  const control = labelledMenu("Look for leads", (value) => kernel.set("lags", Number(value)));
  kernel.watch(["lags", "_menus"], () => {
    const chosen = kernel.get("lags");
    const offered = [...new Set([...OFFERED_LAGS, chosen])].sort((a, b) => a - b);
    const choices = offered.map((lags): [string, string] => [
      String(lags),
      lags ? `Up to ${counted(lags, "step")}` : "No",
    ]);
    control.update(choices, String(chosen));
    control.row.hidden = !kernel.get("_menus").takesLags;
  });
  return control.row;
}

function settings(kernel: Kernel): HTMLElement[] {
  return [
    html("h4", {}, "Tests"),
    methodRow(kernel),
    ...ALPHA_SETTINGS.map((setting) => settingRow(kernel, setting)),
    psiRow(kernel),
    orderRow(kernel),
    lagsRow(kernel),
    html("h4", {}, "Graph"),
    ...GRAPH_SETTINGS.map((setting) => settingRow(kernel, setting)),
  ];
}

/** Make a button for each format of file, and one that copies Python code which makes this explorer again. */
function exporting(kernel: Kernel): HTMLElement[] {
  const withData = html("input", { type: "checkbox" });
  const code = html("textarea", { class: "mvw-input mvw-code", readonly: true, hidden: true, "aria-label": "Code" });
  const message = html("div", { class: "mvw-muted", role: "status" });
  const files = Object.entries(FORMATS).map(([format, text]) =>
    button(text, () => kernel.ask({ do: "export", format, includeData: withData.checked })),
  );
  const copy = button("Copy as code", async () => {
    const source = await kernel.ask({ do: "code" });
    if (typeof source !== "string") return;
    code.value = source;
    code.rows = Math.min(code.value.split("\n").length, MOST_CODE_ROWS);
    code.hidden = false;
    try {
      await navigator.clipboard.writeText(code.value);
      message.textContent = "Copied.";
    } catch {
      code.select();
      message.textContent = "Press Ctrl+C or ⌘C to copy.";
    }
  });
  return [
    html("h4", {}, "Export"),
    div("buttons", ...files, copy),
    html("label", { class: "mvw-check" }, withData, "Put plots of the rows in the handout"),
    message,
    code,
  ];
}

/** Make the "⋯" button and its panel, which closes on Escape and on a click or key elsewhere. */
export function options(kernel: Kernel): HTMLElement {
  const content = [...exporting(kernel), ...settings(kernel)];
  const panel = html("div", { class: "mvw-popover", role: "group", "aria-label": "Options", hidden: true }, ...content);
  const opener = button("⋯", () => open(Boolean(panel.hidden)), {
    "aria-label": "More options",
    "aria-expanded": "false",
    title: "Options and export",
  });
  const el = div("options", opener, panel);

  function closeIfOutside(event: Event): void {
    if (!event.composedPath().includes(el)) open(false);
  }
  function open(wanted: boolean): void {
    panel.hidden = !wanted;
    setAttributes(opener, { "aria-expanded": String(wanted) });
    for (const type of ["pointerdown", "keyup"]) {
      if (wanted) document.addEventListener(type, closeIfOutside, true);
      else document.removeEventListener(type, closeIfOutside, true);
    }
  }
  el.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || panel.hidden) return;
    consume(event);
    open(false);
    opener.focus();
  });
  return el;
}
