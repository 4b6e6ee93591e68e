/** A few sentences, each of which selects its finding. */

import { button, div, fill, html } from "../dom";
import type { Summary, Thumbnails } from "../types";
import { thumbnail } from "./chart";

export function summaryPanel(onSelect: (key: string) => void) {
  const el = div("summary");
  const hint = div("hint", "Click a sentence for evidence, or a name for partners.");
  function update(summary: Summary | null, selected: string | null, plots: Thumbnails | null): void {
    const sentences = summary?.sentences ?? [];
    const charts = plots?.focused === null ? plots.charts : {};
    function sentence({ topic, text, key }: Summary["sentences"][number]): HTMLElement {
      if (key === null) return div("sentence", text);
      const values = {
        class: "mvw-sentence",
        "aria-pressed": String(key === selected),
        "data-focus": `${topic} ${key}`,
      };
      const line = button(html("span", {}, text), () => onSelect(key), values);
      line.append(thumbnail(charts[key]));
      return line;
    }
    const parts = sentences.flatMap((said, i) => [
      said.topic !== sentences[i - 1]?.topic && html("h4", {}, said.topic),
      sentence(said),
    ]);
    fill(el, ...parts, sentences.some(({ key }) => key !== null) && hint);
  }
  return { el, update };
}
