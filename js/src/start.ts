/** An explorer with no data: the examples, and a place to drop a file. */

import { button, consume, div, fill, html } from "./dom";
import type { Kernel } from "./kernel";

/** A file is sent in pieces of this size, since servers limit the size of a message. */
const PIECE_BYTES = 2 ** 21;

/** Make the start page. `onOpened` is called once the kernel has taken a file or an example. */
export function start(kernel: Kernel, onOpened: () => void): HTMLElement {
  const picker = html("input", { type: "file", hidden: true, "aria-label": "Table file" });
  const message = html("div", { class: "mvw-muted", role: "status" });
  const zone = div(
    "drop",
    html("h3", {}, "Drop a table here"),
    div("muted", "CSV, Excel, Parquet, JSON, SPSS or Stata, with one row per observation"),
    button("Choose a file", () => picker.click()),
    picker,
    message,
  );
  const examples = div("examples");

  /** Send a file to the kernel piece by piece, and stop if a piece is refused. */
  async function upload(file: File | undefined): Promise<void> {
    if (!file) return;
    const { name, size } = file;
    const end = Math.max(size, 1); // An empty file is sent too, as one empty piece.
    for (let from = 0; from < end; from += PIECE_BYTES) {
      message.textContent = `Reading ${name}… ${Math.round((100 * from) / end)}%`;
      const piece = await file.slice(from, from + PIECE_BYTES).arrayBuffer();
      const wasTaken = await kernel.ask({ do: "upload", name, size, start: from }, [piece]);
      if (!wasTaken) break;
      if (from + PIECE_BYTES >= size) onOpened();
    }
    message.textContent = "";
    picker.value = ""; // Otherwise choosing the same file again would be no change.
  }

  picker.addEventListener("change", () => upload(picker.files?.[0]));
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    zone.addEventListener(type, (event) => {
      consume(event);
      zone.classList.toggle("mvw-over", type === "dragover");
      if (type === "drop") upload(event.dataTransfer?.files[0]);
    });
  }
  const cards = kernel.get("_menus").examples.map(({ name, about }) => {
    const card = button(html("b", {}, name), async () => {
      const wasTaken = await kernel.ask({ do: "example", name });
      if (wasTaken) onOpened();
    });

    card.append(div("muted", about));
    return card;
  });
  fill(examples, ...cards);
  return div("start", zone, html("h4", {}, "Or try an example"), examples);
}
