/** What the widget says about itself: the status line, notes, progress, errors and a missing kernel. */

import { button, counted, div, fill, html } from "./dom";
import type { Kernel } from "./kernel";
import type { Summary } from "./types";

const CONTACT = {
  live: "",
  silent: "The kernel is not answering: it is busy, or this widget is disconnected. If so, run the cell again.",
  lost: "Disconnected from the kernel. This is the last result; run the cell again to go on exploring.",
};

export function statusLine() {
  const line = html("div", { class: "mvw-status", role: "status" });
  const summary = html("summary");
  const list = html("ul");
  const notes = html("details", { class: "mvw-notes" }, summary, list);
  const el = div("footer", line, notes);
  function update(said: Summary | null, advice: string[]): void {
    el.hidden = !said;
    line.textContent = said?.status.join(" · ") ?? "";
    const all = [...advice, ...(said?.notes ?? [])];
    const [first, ...rest] = all;
    notes.hidden = !first;
    fill(summary, html("b", {}, counted(rest.length + 1, "note")), html("span", {}, first));
    fill(list, ...all.map((note) => html("li", {}, note)));
  }
  return { el, update };
}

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

/** Lies over the graph, so that its coming and going moves nothing. */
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
    const old = partial
      ? " This is what was found so far."
      : kernel.get("_summary")
        ? " This picture is out of date."
        : "";
    label.textContent = busy ? `${doing || "Working"}…` : `${error ? "The search failed." : "Stopped."}${old}`;
  });
  return el;
}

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
