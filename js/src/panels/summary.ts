/** A few sentences, each of which selects its finding. */

import { button, div, html, refill } from "../dom";
import type { Summary } from "../types";

export function summaryPanel(onSelect: (key: string) => void) {
  const el = div("summary");
  const hint = div("hint", "Click a sentence for its evidence, or a variable's name for its partners.");
  function update(summary: Summary | null, selected: string | null): void {
    const sentences = summary?.sentences ?? [];
    const parts = sentences.flatMap(({ topic, text, key }, i) => [
      topic !== sentences[i - 1]?.topic && html("h4", {}, topic),
      key === null
        ? div("sentence", text)
        : button(text, () => onSelect(key), {
            class: "mvw-sentence",
            "aria-pressed": String(key === selected),
            "data-focus": `${topic} ${key}`,
          }),
    ]);
    refill(el, ...parts, sentences.some(({ key }) => key !== null) && hint);
  }
  return { el, update };
}
