/** An explorer with no data: the examples, and a place to drop a file. */

import { button, div, fill, handled, html } from "./dom";
import type { Kernel } from "./kernel";

const PIECE = 2 ** 21;

export function start(kernel: Kernel, onOpened: () => void): HTMLElement {
  const picker = html("input", { type: "file", hidden: true, "aria-label": "Table file" });
  const said = html("div", { class: "mvw-muted", role: "status" });
  const zone = div(
    "drop",
    html("h3", {}, "Drop a table here"),
    div("muted", "CSV, Excel, Parquet, JSON, SPSS or Stata, with one row per observation"),
    button("Choose a file", () => picker.click()),
    picker,
    said,
  );
  const examples = div("examples");

  async function upload(file: File | undefined): Promise<void> {
    if (!file) return;
    const { name, size } = file;
    for (let from = 0; from < Math.max(size, 1); from += PIECE) {
      said.textContent = `Reading ${name}… ${Math.round((100 * from) / Math.max(size, 1))}%`;
      const piece = await file.slice(from, from + PIECE).arrayBuffer();
      if (!(await kernel.ask({ do: "upload", name, size, start: from }, [piece]))) break;
      if (from + PIECE >= size) onOpened();
    }
    said.textContent = picker.value = "";
  }

  picker.addEventListener("change", () => upload(picker.files?.[0]));
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    zone.addEventListener(type, (event) => {
      handled(event);
      zone.classList.toggle("mvw-over", type === "dragover");
      if (type === "drop") upload(event.dataTransfer?.files[0]);
    });
  }
  const cards = kernel.get("_menus").examples.map(({ name, about }) => {
    const card = button(html("b", {}, name), async () => (await kernel.ask({ do: "example", name })) && onOpened());
    card.append(div("muted", about));
    return card;
  });
  fill(examples, ...cards);
  return div("start", zone, html("h4", {}, "Or try an example"), examples);
}
