/**
 * The ribbon under the slider. The slider sets the dial, which is α or C, on a logarithmic scale. A segment is a range
 * of the dial over which the findings stay the same. The ribbon has a button for each, which shows how many findings
 * there are and moves the dial there.
 */

import { button, consume, counted, fill, focused, html, setAttributes } from "./dom";
import type { Ribbon, Segment } from "./types";

/** A double has no more significant digits than this. */
const MOST_DIGITS = 17;
/** A smaller relative gap between two segments is a rounding error. */
const LEAST_GAP = 1e-9;

/** Round to significant digits. */
export function rounded(value: number, digits = 2): number {
  return Number(value.toPrecision(digits));
}

/** Return a segment's geometric middle, rounded to the fewest digits that keep it inside. */
export function dialInside({ low, high }: Segment): number {
  const middle = Math.sqrt(low * high);
  for (let digits = 1; digits < MOST_DIGITS; digits++) {
    const dial = rounded(middle, digits);
    if (dial > low && dial < high) return dial;
  }
  return low;
}

/** A segment or, if it is not `known`, a gap that has not been searched yet. */
interface Stretch extends Segment {
  known: boolean;
}

/** Cover the ribbon's whole range, from left to right, with its segments and the gaps between them. */
function stretchesOf({ low, high, segments }: Ribbon): Stretch[] {
  const stretches: Stretch[] = [];
  let reached = low;
  const addGapUpTo = (end: number) => {
    if (end > reached * (1 + LEAST_GAP)) stretches.push({ low: reached, high: end, count: 0, known: false });
  };
  for (const segment of segments) {
    addGapUpTo(segment.low);
    if (segment.high > segment.low) stretches.push({ ...segment, known: true });
    reached = segment.high;
  }
  addGapUpTo(high);
  return stretches;
}

/** Make the ribbon. Its `update` draws the segments, and marks the one that holds the dial. */
export function ribbonView(onChange: (dial: number) => void) {
  const el = html("div", { class: "mvw-ribbon", role: "group", "aria-label": "Findings by level" });
  let drawn = "";
  let buttons: { low: number; element: HTMLElement }[] = [];

  /** Make a stretch's button. Neighbours are told apart by two shades, which alternate with `index`. */
  function stretchButton(stretch: Stretch, index: number, { low, high }: Ribbon): HTMLElement {
    const percentAt = (dial: number) => (100 * Math.log(dial / low)) / Math.log(high / low);
    const words = stretch.known ? counted(stretch.count, "finding") : "Not yet computed";
    const title = `${words} from ${rounded(stretch.low)} to ${rounded(stretch.high)}`;
    const width = percentAt(stretch.high) - percentAt(stretch.low);
    return button(html("span", {}, stretch.known && String(stretch.count)), () => onChange(dialInside(stretch)), {
      class: `mvw-stretch ${stretch.known ? `mvw-stretch-${index % 2}` : "mvw-unknown"}`,
      style: `left:${percentAt(stretch.low)}%;width:${width}%`,
      title,
      "aria-label": title,
      "data-focus": stretch.low,
      "data-digits": String(stretch.count).length,
    });
  }

  el.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowLeft" && event.key !== "ArrowRight") return;
    consume(event);
    const from = event.target as HTMLElement;
    const neighbour = event.key === "ArrowLeft" ? from.previousElementSibling : from.nextElementSibling;
    (neighbour as HTMLElement | null)?.click();
  });

  function update(ribbon: Ribbon, dial: number): void {
    const hadFocus = el.contains(focused(el));
    const signature = JSON.stringify([ribbon.segments, ribbon.low]);
    if (signature !== drawn) {
      drawn = signature;
      buttons = stretchesOf(ribbon).map((stretch, index) => ({
        low: stretch.low,
        element: stretchButton(stretch, index, ribbon),
      }));
      fill(el, ...buttons.map(({ element }) => element));
    }
    // Only the current stretch is a stop for the Tab key, and the focus follows it.
    const current = dial > ribbon.high ? undefined : buttons.findLast(({ low }) => low <= dial)?.element;
    for (const { element } of buttons) {
      setAttributes(element, { tabindex: element === current ? 0 : -1, "aria-current": element === current && "true" });
    }
    if (hadFocus) current?.focus({ preventScroll: true });
  }
  return { el, update };
}
