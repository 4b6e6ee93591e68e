/** Advice that can change the answer, one piece at a time, with a button that applies it and one that undoes it. */

import { button, type Child, div, fill, html } from "./dom";
import type { Kernel } from "./kernel";

/** `onChange` is told the advice that is not on show, so that none is lost. */
export function adviceBanner(kernel: Kernel, onChange: (others: string[]) => void): HTMLElement {
  const el = html("div", { class: "mvw-advice", role: "region", "aria-label": "Advice" });
  const dismissed = new Set<string>();

  function row(kind: string, id: string, text: string, ...buttons: Child[]): HTMLElement {
    const dismiss = () => {
      dismissed.add(id);
      draw();
    };
    const close = button("Dismiss", dismiss, { class: "mvw-button mvw-quiet", "data-focus": `dismiss ${kind}` });
    return div(kind, html("span", {}, text), div("choices", ...buttons, close));
  }

  function draw(): void {
    const all = kernel.get("_summary")?.advice ?? [];
    const [{ undo }, { stale, partial }] = [kernel.get("_menus"), kernel.get("_activity")];
    // Numbers in a text change with the sliders, and that is no new advice.
    const idOf = ({ text }: { text: string }) => text.replace(/\d[\d,]*/g, "");
    const [first, ...rest] = all.filter((advice) => !dismissed.has(idOf(advice)));
    const apply = () => {
      dismissed.delete("undo");
      kernel.ask({ do: "advice", text: first?.text ?? "" });
    };
    const values = { "data-focus": "advice", disabled: stale && !partial };
    const offer = [
      rest.length > 0 && div("muted", `1 of ${rest.length + 1}`),
      first?.action && button(first.action, apply, values),
    ];
    const back = button("Undo", () => kernel.ask({ do: "undo" }), { "data-focus": "advice" });
    fill(
      el,
      undo && !dismissed.has("undo") && row("applied", "undo", undo, back),
      first && row("offer", idOf(first), first.text, ...offer),
    );
    onChange(all.filter((advice) => advice !== first).map(({ text }) => text));
  }

  let drawn = "";
  kernel.watch(["_summary", "_menus", "_activity"], () => {
    const { stale, partial } = kernel.get("_activity");
    // The activity changes with every slice of work, and most of those changes leave the banner as it is.
    const now = JSON.stringify([kernel.get("_summary")?.advice, kernel.get("_menus").undo, stale && !partial]);
    if (now !== drawn) draw();
    drawn = now;
  });
  return el;
}
