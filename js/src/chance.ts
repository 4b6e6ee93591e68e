/** The strip under a picture that lists the findings that could be chance. Those among many variables are folded. */

import { button, counted, div, fill, html } from "./dom";
import { CHANCE } from "./matrix/cells";
import type { ChanceFinding, ChanceList } from "./types";

/** Make the strip. With `marksFindings`, each entry has the attributes of a graph's findings. */
export function chanceStrip(onSelect: (key: string) => void, marksFindings = false) {
  const el = div("beyond");
  let isUnfolded = false;

  function entry({ key, title, strength, names, order, kind, isLarge }: ChanceFinding, selected: string | null) {
    return button(title, () => onSelect(key), {
      class: "mvw-beyond-item",
      title: `${names.join(", ")}: strength ${strength.toFixed(2)}, ${CHANCE}`,
      hidden: isLarge && !isUnfolded && key !== selected,
      "aria-pressed": String(key === selected),
      "data-focus": key,
      "data-chance": true,
      "data-finding": marksFindings && JSON.stringify(names),
      "data-order": order,
      "data-kind": kind,
    });
  }

  function update(list: ChanceList, selected: string | null): void {
    const small = list.items.filter(({ isLarge }) => !isLarge);
    const large = list.items.filter(({ isLarge }) => isLarge);
    const toggle = () => {
      isUnfolded = !isUnfolded;
      update(list, selected);
    };
    const unfold = button(`${counted(large.length, "set")} of four or more variables`, toggle, {
      class: "mvw-unfold",
      "aria-expanded": String(isUnfolded),
      "data-focus": "unfold",
    });
    fill(
      el,
      list.items.length > 0 && html("h4", {}, list.heading),
      ...small.map((finding) => entry(finding, selected)),
      large.length > 0 && unfold,
      ...large.map((finding) => entry(finding, selected)),
      list.unlisted > 0 && div("muted", `and ${counted(list.unlisted, "weaker finding")}`),
    );
  }
  return { el, update };
}
