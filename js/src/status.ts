/** What the widget says about itself: the status line, notes, progress, errors and a missing kernel. */

import { button, counted, div, fill, html } from "./dom";
import type { Kernel } from "./kernel";
import type { Summary } from "./types";

const CONTACT = {
  live: "",
  silent: "The kernel is not answering: it is busy, or this widget is disconnected. If so, run the cell again.",
  lost: "Disconnected from the kernel. This is the last result; run the cell again to go on exploring.",
};

/** Make the status line and its folded details, which list the given advice and then the summary's notes. */
export function statusLine() {
  const line = html("div", { class: "mvw-status", role: "status" });
  const heading = html("summary");
  const list = html("ul");
  const explanation = div("explanation");
  const notes = html("details", { class: "mvw-notes" }, heading, list, explanation);
  const el = div("footer", line, notes);
  function update(summary: Summary | null, advice: string[], details: string | null): void {
    el.hidden = !summary;
    line.textContent = summary?.status.join(" · ") ?? "";
    const all = [...advice, ...(summary?.notes ?? [])];
    const first = all[0];
    notes.hidden = !first && !details;
    explanation.textContent = details;
    fill(
      heading,
      html("b", {}, first ? `Details and ${counted(all.length, "note")}` : "Details"),
      html("span", {}, first),
    );
    fill(list, ...all.map((note) => html("li", {}, note)));
  }
  return { el, update };
}

/** Make the banners for an error and for a kernel that does not answer. Each is empty while all is well. */
export function alerts(kernel: Kernel): HTMLElement {
  const error = html("div", { class: "mvw-banner mvw-error", role: "alert" });
  const contact = html("div", { class: "mvw-banner mvw-contact", role: "alert" });
  kernel.watch(["_activity"], () => {
    const text = kernel.get("_activity").error;
    if (text !== error.textContent) error.textContent = text;
  });
  kernel.onContact = () => {
    contact.textContent = CONTACT[kernel.contact];
  };
  return div("alerts", contact, error);
}

/** Make the progress bar, with Stop and Resume. It lies under the picture, so that it neither covers nor moves that. */
export function progress(kernel: Kernel): HTMLElement {
  const label = html("span");
  const meter = html("progress", { max: 1, "aria-label": "Progress" });
  const stop = button("Stop", () => kernel.ask({ do: "stop" }));
  const resume = button("Resume", () => kernel.ask({ do: "resume" }));
  const el = div("progress", label, meter, stop, resume);
  kernel.watch(["_activity"], () => {
    const { busy, stale, partial, error, fraction, label: doing } = kernel.get("_activity");
    el.hidden = !busy && !stale;
    meter.hidden = stop.hidden = !busy;
    resume.hidden = busy || Boolean(error);
    meter.value = fraction;
    if (busy) {
      label.textContent = `${doing || "Working"}…`;
      return;
    }
    let text = error ? "The search failed." : "Stopped.";
    if (partial) text += " This is what was found so far.";
    else if (kernel.get("_summary")) text += " This picture is out of date.";
    label.textContent = text;
  });
  return el;
}

/**
 * Make the button that takes the search to a higher order, with what that would cost. The kernel says when to offer it.
 */
export function deeper(kernel: Kernel): HTMLElement {
  const cost = html("span");
  const go = button("Search deeper", () => kernel.set("max_order", kernel.get("_deeper")?.order ?? null));
  const el = div("deeper", cost, go);
  kernel.watch(["_deeper", "_activity"], () => {
    el.hidden = !kernel.get("_deeper");
    cost.textContent = kernel.get("_deeper")?.cost ?? "";
    go.disabled = kernel.get("_activity").stale;
  });
  return el;
}
