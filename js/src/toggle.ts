/** The toolbar's switches: between the structures that a search can look for, and between the two pictures. */

import { div, html, unique } from "./dom";
import type { PictureName, StructureName } from "./types";

type Positions<V> = [value: V, text: string, title: string][];

/** Make a group of radio buttons, one for each position. Its `update` checks the one with a value, or none. */
function toggle<V extends string>(name: string, positions: Positions<V>, onChange: (value: V) => void) {
  const group = unique();
  const el = html("div", { class: "mvw-toggle", role: "radiogroup", "aria-label": name });
  const radios = positions.map(([value, text, title]) => {
    const radio = html("input", { type: "radio", name: group, value });
    radio.addEventListener("change", () => onChange(value));
    el.append(html("label", { title }, radio, html("span", {}, text)));
    return radio;
  });
  function update(value: V | null): void {
    for (const radio of radios) radio.checked = radio.value === value;
  }
  return { el, update };
}

const STRUCTURES: Positions<StructureName> = [
  ["clustered", "Clustered", "Clusters, and what links them"],
  ["full", "Full", "Every link, with no grouping"],
  ["direct", "Direct", "Links that nothing else explains"],
];
const PICTURES: Positions<PictureName> = [
  ["graph", "Graph", "The strongest findings as lines"],
  ["matrix", "Matrix", "Every pair as a cell"],
];

/** Make the switch between the structures that are `offered`, by default all, over a line on what the chosen shows. */
export function structureToggle(onChange: (value: StructureName) => void, offered?: string[]) {
  const positions = STRUCTURES.filter(([name]) => offered?.includes(name) ?? true);
  const radios = toggle("Structure", positions, onChange);
  const hint = div("structure-hint");
  function update(value: StructureName): void {
    radios.update(value);
    hint.textContent = positions.find(([name]) => name === value)?.[2] ?? "";
  }
  return { el: div("search", radios.el, hint), update };
}

export const pictureToggle = (onChange: (value: PictureName) => void) => toggle("Picture", PICTURES, onChange);
