/** Advice that can change the answer, one piece at a time, with a button that applies it and one that undoes it. */

import { button, type Child, div, fill, html } from "./dom";
import type { Kernel } from "./kernel";
import type { Advice } from "./types";

/** The id under which the row with the Undo button is dismissed. The id of a piece of advice is its kind. */
const UNDO = "undo";

/**
 * Make the banner. It shows the last advice that was applied, and one that was not dismissed: at first the most serious.
 *
 * `onChange` is given the texts of all other advice, so that they can be listed elsewhere.
 */
export function adviceBanner(kernel: Kernel, onChange: (others: string[]) => void): HTMLElement {
  const el = html("div", { class: "mvw-advice", role: "region", "aria-label": "Advice" });
  const dismissed = new Set<string>();
  /** The kind of the advice that the user has paged to. */
  let paged: string | undefined;

  /** Say whether the advice on show is for inputs that have since changed. */
  function isOutOfDate(): boolean {
    const { stale, partial } = kernel.get("_activity");
    return stale && !partial;
  }

  /** Make a row of the banner, with a last button that dismisses it by its id. */
  function row(kind: "applied" | "offer", id: string, text: string, ...buttons: Child[]): HTMLElement {
    const dismiss = () => {
      dismissed.add(id);
      draw();
    };
    const close = button("Dismiss", dismiss, { class: "mvw-button mvw-quiet", "data-focus": `dismiss ${kind}` });
    return div(kind, html("span", {}, text), div("choices", ...buttons, close));
  }

  /** Make the row that offers one of the remaining pieces of advice, and a button that goes on to the next. */
  function offerRow(advice: Advice, remaining: Advice[]): HTMLElement {
    const number = remaining.indexOf(advice) + 1;
    const page = () => {
      paged = remaining[number % remaining.length]?.kind;
      draw();
    };
    const next = button(`${number} of ${remaining.length} ›`, page, {
      class: "mvw-button mvw-quiet",
      title: "Show the next advice",
      "data-focus": "next advice",
    });
    const apply = () => {
      dismissed.delete(UNDO);
      kernel.ask({ do: "advice", kind: advice.kind });
    };
    return row(
      "offer",
      advice.kind,
      advice.text,
      remaining.length > 1 && next,
      advice.action && button(advice.action, apply, { "data-focus": "advice", disabled: isOutOfDate() }),
    );
  }

  function undoRow(text: string): HTMLElement {
    const undo = button("Undo", () => kernel.ask({ do: "undo" }), { "data-focus": "advice" });
    return row("applied", UNDO, text, undo);
  }

  function draw(): void {
    const all = kernel.get("_summary")?.advice ?? [];
    const remaining = all.filter((advice) => !dismissed.has(advice.kind));
    const offered = remaining.find(({ kind }) => kind === paged) ?? remaining[0];
    const { undo } = kernel.get("_menus");
    fill(el, undo && !dismissed.has(UNDO) && undoRow(undo), offered && offerRow(offered, remaining));
    onChange(all.filter((advice) => advice !== offered).map(({ text }) => text));
  }

  let knownColumns = "";
  let drawn = "";
  kernel.watch(["_summary", "_menus", "_activity", "_columns"], () => {
    // Other columns mean another table, on which the user has dismissed nothing yet.
    const columns = JSON.stringify(kernel.get("_columns")?.map(({ name }) => name) ?? []);
    if (columns !== knownColumns) {
      dismissed.clear();
      paged = undefined;
    }
    knownColumns = columns;

    // The activity changes with every slice of work, and most of those changes leave the banner as it is.
    const signature = JSON.stringify([
      columns,
      kernel.get("_summary")?.advice,
      kernel.get("_menus").undo,
      isOutOfDate(),
    ]);
    if (signature !== drawn) draw();
    drawn = signature;
  });
  return el;
}
