/** The logarithmic slider for the dial, which is α or C, its box to type in, and the ribbon of structures under it. */

import { attributes, button, counted, div, fill, focused, handled, html } from "./dom";
import { numberBox } from "./numberBox";
import type { Ribbon, Segment } from "./types";

const LADDER = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9];

function rounded(value: number, digits = 2): number {
  return Number(value.toPrecision(digits));
}

/** The roundest dial near the middle of a segment. */
export function inside({ low, high }: Segment): number {
  const middle = Math.sqrt(low * high);
  for (let digits = 1; digits < 17; digits++) {
    const dial = rounded(middle, digits);
    if (dial > low && dial < high) return dial;
  }
  return low;
}

export interface SliderState {
  dial: number;
  /** The consistent estimator has a constant C in place of α. */
  usesC: boolean;
  ribbon: Ribbon | null;
}

export function slider(onChange: (dial: number) => void) {
  const range = html("input", { type: "range", class: "mvw-range", step: "any" });
  const box = numberBox((dial) => {
    const valid = dial > 0 && dial < (state.usesC ? Number.POSITIVE_INFINITY : 1);
    return valid ? "" : `Type a number ${state.usesC ? "above 0, such as 2" : "between 0 and 1, such as 0.05"}.`;
  }, onChange);
  box.el.classList.add("mvw-level");
  const name = div("slider-name");
  const band = html("div", { class: "mvw-ribbon", role: "group", "aria-label": "Findings by level" });
  const el = div("slider", name, range, box.el, div("ribbon-name", "findings by level"), band);
  let state: SliderState = { dial: 0.05, usesC: false, ribbon: null };
  let [low, high] = [0.0001, 0.2];
  let drawn = "";
  let stretches: [Segment, HTMLElement][] = [];

  const dragged = () => rounded(10 ** range.valueAsNumber);
  const share = (dial: number) => (100 * Math.log(dial / low)) / Math.log(high / low);

  range.addEventListener("input", () => onChange(dragged()));
  range.addEventListener("keydown", (event) => {
    const dials = [-4, -3, -2, -1, 0, 1].flatMap((power) => LADDER.map((step) => rounded(step * 10 ** power)));
    const above = dials.filter((dial) => dial > state.dial);
    const below = dials.filter((dial) => dial < state.dial).reverse();
    const targets: Record<string, number> = {
      ArrowRight: above[0] ?? high,
      ArrowUp: above[0] ?? high,
      ArrowLeft: below[0] ?? low,
      ArrowDown: below[0] ?? low,
      PageUp: rounded(state.dial * 10),
      PageDown: rounded(state.dial / 10),
      Home: low,
      End: high,
    };
    const target = targets[event.key];
    if (target === undefined) return;
    handled(event);
    onChange(Math.min(Math.max(target, low), high));
  });

  function stretch(segment: Segment, known: boolean, index: number): HTMLElement {
    const words = known ? counted(segment.count, "finding") : "Not yet computed";
    const title = `${words} from ${rounded(segment.low)} to ${rounded(segment.high)}`;
    const width = share(segment.high) - share(segment.low);
    return button(html("span", {}, known ? String(segment.count) : ""), () => onChange(inside(segment)), {
      class: `mvw-stretch ${known ? `mvw-stretch-${index % 2}` : "mvw-unknown"}`,
      style: `left:${share(segment.low)}%;width:${width}%`,
      title,
      "aria-label": title,
      "data-focus": segment.low,
      "data-digits": String(segment.count).length,
    });
  }

  band.addEventListener("keydown", (event) => {
    const from = event.target as HTMLElement;
    const neighbours = { ArrowLeft: from.previousElementSibling, ArrowRight: from.nextElementSibling };
    if (!(event.key in neighbours)) return;
    handled(event);
    (neighbours[event.key as keyof typeof neighbours] as HTMLElement | null)?.click();
  });

  function drawRibbon(): void {
    // Until the kernel answers, the ribbon may be that of the other kind of dial.
    const segments = state.ribbon && state.ribbon.high > 1 === state.usesC ? state.ribbon.segments : [];
    const signature = JSON.stringify([segments, low]);
    const hadFocus = band.contains(focused(band));
    if (signature !== drawn) {
      drawn = signature;
      stretches = [];
      let reached = low;
      const add = (segment: Segment, known: boolean) =>
        stretches.push([segment, stretch(segment, known, stretches.length)]);
      for (const segment of [...segments, { low: high, high, count: 0 }]) {
        if (segment.low > reached * (1 + 1e-9)) add({ low: reached, high: segment.low, count: 0 }, false);
        if (segment.high > segment.low) add(segment, true);
        reached = segment.high;
      }
      fill(band, ...stretches.map(([, element]) => element));
    }
    const current = state.dial > high ? undefined : stretches.findLast(([segment]) => segment.low <= state.dial)?.[1];
    for (const [, element] of stretches) {
      attributes(element, { tabindex: element === current ? 0 : -1, "aria-current": element === current && "true" });
    }
    if (hadFocus) current?.focus({ preventScroll: true });
  }

  function update(next: SliderState): void {
    state = next;
    [low, high] = state.usesC ? [0.1, 10] : [0.0001, 0.2];
    if (state.ribbon && state.ribbon.high > 1 === state.usesC) ({ low, high } = state.ribbon);
    const label = state.usesC ? "Constant C" : "Significance level";
    if (name.textContent !== label) name.textContent = label;
    attributes(range, {
      min: Math.log10(low),
      max: Math.log10(high),
      "aria-label": label,
      "aria-valuetext": state.dial,
    });
    // The thumb is left alone while it is where the user has put it.
    if (dragged() !== state.dial) range.value = String(Math.log10(state.dial));
    box.update(state.dial, state.usesC ? "Value of C" : "Value of α");
    drawRibbon();
  }

  return { el, update };
}
