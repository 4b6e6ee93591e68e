/** A layer of the graph: one SVG group for each datum, kept from one drawing to the next, which fades in and out. */

import { select } from "d3-selection";
import { setAttributes, svg } from "../dom";

/** The milliseconds that a fade takes. graph.css has the same figure. */
export const FADE = 220;

/**
 * Make a layer whose groups have the class `mvw-<name>`.
 *
 * `key` tells which data are the same from one drawing to the next, and `entered` is called once for each new group.
 * The layer's `all` returns the d3 selection of its groups.
 */
export function layer<D>(name: string, key: (datum: D) => string, entered: (element: SVGGElement) => void = () => {}) {
  const el = svg("g");
  const all = () => select(el).selectAll<SVGGElement, D>(`.mvw-${name}`);

  /** Add and remove groups to match the data, and then call `draw` on each. */
  function join(data: D[], fade: boolean, draw: (element: SVGGElement, datum: D) => void): void {
    /** Fade a group out. It loses its class and attributes at once, so that it no longer counts as drawn. */
    function leave(this: SVGGElement): void {
      this.classList.replace(`mvw-${name}`, `mvw-${name}-leaving`);
      this.classList.add("mvw-vanishes");
      setAttributes(this, { "data-finding": null, "data-variable": null, tabindex: null, "aria-hidden": "true" });
      setTimeout(() => this.remove(), FADE);
    }
    all()
      .data(data, key)
      .join(
        (enter) =>
          enter
            .append("g")
            .attr("class", `mvw-${name}`)
            .classed("mvw-appears", fade)
            .each(function () {
              entered(this);
            }),
        (update) => update,
        (exit) => (fade ? exit.each(leave) : exit.remove()),
      )
      .each(function (datum) {
        draw(this, datum);
      });
  }
  return { el, all, join };
}
