/** The toolbar's menu of the target, which is the variable whose drivers are looked for. */

import { html, menu } from "./dom";
import type { Kernel } from "./kernel";
import type { Role } from "./types";

/** The roles of the columns that can be the target. */
const ROLES: Role[] = ["variable", "target"];

/** Make the menu with its label. `onChange` is called after the user has chosen. */
export function targetMenu(kernel: Kernel, onChange: () => void): HTMLElement {
  // No variable's name is empty, so that value stands for no target.
  const control = menu("Target", (name) => {
    kernel.set("target", name || null);
    onChange();
  });
  const el = html("label", { class: "mvw-target" }, "Target", control.el);
  kernel.watch(["target", "_menus", "_columns"], () => {
    const { takesTarget } = kernel.get("_menus");
    const columns = (kernel.get("_columns") ?? []).filter(({ used, role }) => used && ROLES.includes(role));
    // The columns of a group are one variable, which has the group's name.
    const names = new Set(columns.map(({ name, group }) => group || name));
    const target = kernel.get("target");
    control.update([["", "None"], ...Array.from(names, (name): [string, string] => [name, name])], target ?? "");
    control.el.disabled = !takesTarget && target === null;
    el.title = takesTarget ? "Find what drives one variable" : "There can be no target while time is allowed for";
  });
  return el;
}
