/** The Variables panel: for each column of the table, whether it is used, its role, its kind and its group. */

import { counted, div, fill, html, menu } from "../dom";
import type { Column, ColumnEdit } from "../types";

const KINDS = { numeric: "numeric", ordinal: "ordinal", nominal: "nominal" };

const ROLES = ["variable", "target", "given", "time", "subject", "counts", "left out"].map((role): [string, string] => [
  role,
  role,
]);

/** A wider table lists only this many columns at a time, and has a box to find the others by name. */
const MOST_LISTED = 200;

const INTRODUCTION =
  "The role “given” holds a column fixed: only rows that are alike in it are compared. Time and subject say which rows may depend on each other. Columns with the same group name count as one variable.";

/** Make the panel. `onEdit` sends a change of one column to the kernel, and resolves when that has answered. */
export function variablesPanel(onEdit: (name: string, edit: ColumnEdit) => Promise<unknown>) {
  const el = div("variables");
  const finder = html("input", {
    type: "text",
    class: "mvw-input",
    placeholder: "Find a column",
    "aria-label": "Find a column",
  });
  const rows = div("column-rows");
  el.append(div("muted", INTRODUCTION), finder, rows);
  finder.addEventListener("input", () => update(columns));
  let columns: Column[] = [];

  /** Send a change, and draw again after the answer. That puts back a control whose change was refused. */
  async function edit(column: Column, change: ColumnEdit): Promise<void> {
    await onEdit(column.name, change);
    update(columns);
  }

  /** Make a column's controls, with any remarks on it. */
  function row(column: Column): HTMLElement {
    const { name } = column;
    const named = (what: string) => ({ "aria-label": `${what} ${name}`, "data-focus": `${what} ${name}` });
    const used = html("input", { type: "checkbox", checked: column.used, ...named("Include") });
    used.addEventListener("change", () => edit(column, { used: used.checked }));
    const kind = menu(`Kind of ${name}`, (value) => edit(column, { kind: value }));
    kind.update(KINDS, column.kind || "unusable");
    kind.el.dataset.focus = `kind ${name}`;
    const role = menu(`Role of ${name}`, (value) => edit(column, { role: value }));
    role.update(ROLES, column.used ? column.role : "left out");
    role.el.dataset.focus = `role ${name}`;
    const group = html("input", {
      type: "text",
      class: "mvw-input",
      value: column.group,
      placeholder: "group",
      ...named("Group of"),
    });
    group.addEventListener("change", () => edit(column, { group: group.value }));
    const remarks = [...column.notes];
    if (column.missing) remarks.unshift(`${column.missing.toLocaleString("en")} missing.`);
    return html(
      "div",
      { class: "mvw-column", "data-used": column.used },
      html("label", { class: "mvw-check" }, used, html("span", {}, name)),
      role.el,
      kind.el,
      group,
      remarks.length > 0 && div("muted", remarks.join(" ")),
    );
  }

  function update(next: Column[]): void {
    columns = next;
    finder.hidden = columns.length <= MOST_LISTED;
    const wanted = finder.hidden ? "" : finder.value.toLowerCase();
    const matching = columns.filter(({ name }) => name.toLowerCase().includes(wanted));
    const unlisted = matching.length - MOST_LISTED;
    fill(
      rows,
      ...matching.slice(0, MOST_LISTED).map(row),
      unlisted > 0 && div("muted", `and ${counted(unlisted, "more column")}`),
    );
  }
  return { el, update };
}
