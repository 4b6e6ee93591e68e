import { html, unique } from "./dom";
import type { StructureName } from "./types";

const NAMES: [StructureName, string, string][] = [
  ["clustered", "Clustered", "Merge dependent variables, then test the clusters"],
  ["full", "Full", "Test every tuple that contains no finding"],
];

export function toggle(onChange: (structure: StructureName) => void) {
  const group = unique();
  const el = html("div", { class: "mvw-toggle", role: "radiogroup", "aria-label": "Structure" });
  const radios = NAMES.map(([value, text, title]) => {
    const radio = html("input", { type: "radio", name: group, value });
    radio.addEventListener("change", () => onChange(value));
    el.append(html("label", { title }, radio, html("span", {}, text)));
    return radio;
  });
  function update(structure: StructureName): void {
    for (const radio of radios) radio.checked = radio.value === structure;
  }
  return { el, update };
}
