/**
 * The logarithmic slider for the dial, with a box to type in and the ribbon of findings under it. The dial is the
 * significance level α or, for the consistent estimator, its constant C.
 */

import { clamp, consume, div, html, setAttributes } from "./dom";
import { numberBox } from "./numberBox";
import { ribbonView, rounded } from "./ribbon";
import type { Ribbon } from "./types";

/** The slider's ends until the kernel sends its own. */
const ALPHA_RANGE = { low: 0.0001, high: 0.2 };
const C_RANGE = { low: 0.1, high: 10 };

/** The round values that the arrow keys step through, in rising order: these mantissas times each power of ten. */
const MANTISSAS = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9];
const KEY_STOPS = [-4, -3, -2, -1, 0, 1].flatMap((power) => MANTISSAS.map((step) => rounded(step * 10 ** power)));

export interface SliderState {
  dial: number;
  /** Whether the dial is C, and not α. */
  usesC: boolean;
  ribbon: Ribbon | null;
}

/** Return the state's ribbon, or an empty one if it has none for this kind of dial. */
function ribbonOf({ ribbon, usesC }: SliderState): Ribbon {
  // Until the kernel answers, the ribbon may be that of the other kind of dial. Only C goes above 1.
  const isForC = ribbon !== null && ribbon.high > 1;
  if (ribbon && isForC === usesC) return ribbon;
  return { ...(usesC ? C_RANGE : ALPHA_RANGE), segments: [] };
}

/** Return where a key moves the dial, or undefined if the slider does not use that key. */
function dialAfterKey(key: string, dial: number, { low, high }: Ribbon): number | undefined {
  const next = KEY_STOPS.find((stop) => stop > dial) ?? high;
  const previous = KEY_STOPS.findLast((stop) => stop < dial) ?? low;
  const targets: Record<string, number> = {
    ArrowRight: next,
    ArrowUp: next,
    ArrowLeft: previous,
    ArrowDown: previous,
    PageUp: rounded(dial * 10),
    PageDown: rounded(dial / 10),
    Home: low,
    End: high,
  };
  const target = targets[key];
  return target === undefined ? undefined : clamp(target, low, high);
}

/** Make the slider. `onChange` is given each dial that the user asks for, and `update` shows the one in force. */
export function slider(onChange: (dial: number) => void) {
  let state: SliderState = { dial: 0.05, usesC: false, ribbon: null };

  /** Say what to type instead of an impossible dial, or return "". */
  function problemWith(dial: number): string {
    if (state.usesC) return dial > 0 && Number.isFinite(dial) ? "" : "Type a number above 0, such as 2.";
    return dial > 0 && dial < 1 ? "" : "Type a number between 0 and 1, such as 0.05.";
  }

  // The value of this input is the dial's logarithm to base 10.
  const range = html("input", { type: "range", class: "mvw-range", step: "any" });
  const box = numberBox(problemWith, onChange);
  box.el.classList.add("mvw-level");
  const name = div("slider-name");
  const band = ribbonView(onChange);
  const el = div("slider", name, range, box.el, div("ribbon-name", "findings at each level"), band.el);

  const dialAtThumb = () => rounded(10 ** range.valueAsNumber);
  range.addEventListener("input", () => onChange(dialAtThumb()));
  range.addEventListener("keydown", (event) => {
    const dial = dialAfterKey(event.key, state.dial, ribbonOf(state));
    if (dial === undefined) return;
    consume(event);
    onChange(dial);
  });

  function update(next: SliderState): void {
    state = next;
    const ribbon = ribbonOf(state);
    const label = state.usesC ? "Constant C" : "Significance level";
    if (name.textContent !== label) name.textContent = label;
    setAttributes(range, {
      min: Math.log10(ribbon.low),
      max: Math.log10(ribbon.high),
      "aria-label": label,
      "aria-valuetext": state.dial,
    });
    // The thumb is left alone while it is where the user has put it.
    if (dialAtThumb() !== state.dial) range.value = String(Math.log10(state.dial));
    box.update(state.dial, state.usesC ? "Value of C" : "Value of α");
    band.update(ribbon, state.dial);
  }

  return { el, update };
}
