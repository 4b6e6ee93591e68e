/** The Summary panel: a few sentences under their topics. One that tells of a finding selects it when clicked. */

import { button, div, fill, html } from "../dom";
import type { DriverPanel, Summary, Thumbnails } from "../types";
import { thumbnail } from "./chart";

/** Make the panel. Its `update` takes the sentences, the key of the selected finding, and the small plots. */
export function summaryPanel(onSelect: (key: string) => void) {
  const el = div("summary");
  const hint = div("hint", "Click a sentence for evidence, or a name for partners.");
  function update(
    summary: Summary | null,
    selected: string | null,
    plots: Thumbnails | null,
    panel: DriverPanel | null,
  ): void {
    const sentences = summary?.sentences ?? [];
    // Plots that were made for a focused variable belong to another panel.
    const charts = plots?.focused === null ? plots.charts : {};
    function sentence({ topic, text, key }: Summary["sentences"][number]): HTMLElement {
      if (key === null) return div("sentence", text);
      const values = {
        class: "mvw-sentence",
        "aria-pressed": String(key === selected),
        "data-focus": `${topic} ${key}`,
      };
      const line = button(html("span", {}, text), () => onSelect(key), values);
      line.append(thumbnail(charts[key] ?? panel?.rows.find((row) => row.key === key)?.chart ?? undefined));
      return line;
    }
    const parts: HTMLElement[] = [];
    let topic: string | undefined;
    for (const next of sentences) {
      if (next.topic !== topic) parts.push(html("h4", {}, next.topic));
      topic = next.topic;
      parts.push(sentence(next));
    }
    fill(el, ...parts, sentences.some(({ key }) => key !== null) && hint);
  }
  return { el, update };
}
