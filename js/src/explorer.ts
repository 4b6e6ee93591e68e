/** The explorer: a toolbar, the picture with its panels beside it, and a status line, all wired to the kernel. */

import { adviceBanner } from "./advice";
import { liveEvidence, livePicture, liveSummary, liveTests, selectionActions } from "./components";
import { button, div, fill, html, root } from "./dom";
import type { Kernel } from "./kernel";
import type { MatrixActions } from "./matrix/view";
import { options, usesC } from "./options";
import { tabs } from "./panels/tabs";
import { FIRST_QUERY } from "./panels/tests";
import { variablesPanel } from "./panels/variables";
import { slider } from "./slider";
import { start } from "./start";
import { alerts, deeper, progress, statusLine } from "./status";
import { strengthSlider } from "./strength";
import { targetMenu } from "./target";
import { pictureToggle, structureToggle } from "./toggle";

const MOST_PLACEHOLDER_NAMES = 200;

/** Make the controls of the search. The dial is the slider that sets α or, for the consistent estimator, C. */
function toolbar(kernel: Kernel, onTarget: () => void): HTMLElement {
  const structure = structureToggle((value) => kernel.set("structure", value));
  const picture = pictureToggle((value) => kernel.set("picture", value));
  const dial = slider((value) => kernel.set(usesC(kernel) ? "c" : "alpha", value));
  const strength = strengthSlider((value) => kernel.set("min_strength", value));
  kernel.watch(["structure"], () => structure.update(kernel.get("structure")));
  kernel.watch(["picture", "_shows"], () => {
    const asked = kernel.get("picture");
    picture.update(asked === "auto" ? kernel.get("_shows") : asked);
  });
  kernel.watch(["min_strength"], () => strength.update(kernel.get("min_strength")));
  kernel.watch(["alpha", "c", "method", "_ribbon"], () =>
    dial.update({
      dial: kernel.get(usesC(kernel) ? "c" : "alpha"),
      usesC: usesC(kernel),
      ribbon: kernel.get("_ribbon"),
    }),
  );
  const sliders = div("sliders", dial.el, strength.el);
  return div("toolbar", structure.el, sliders, div("menus", picture.el, options(kernel), targetMenu(kernel, onTarget)));
}

/** List the variables' names where the picture will be, until the first pairs are known. */
function placeholder(kernel: Kernel): HTMLElement {
  const el = div("waiting");
  kernel.watch(["_columns", "_summary"], () => {
    const names = kernel.get("_summary") ? [] : (kernel.get("_columns") ?? []).filter(({ used }) => used);
    fill(el, ...names.slice(0, MOST_PLACEHOLDER_NAMES).map(({ name }) => html("span", {}, name)));
  });
  return el;
}

/** Make the picture and the tabbed panels beside it. `showSummary` brings the summary to the front. */
function body(kernel: Kernel) {
  const selection = selectionActions(kernel);
  // What is clicked in the picture or the summary opens the panel that tells of it.
  const actions: MatrixActions = {
    select(key) {
      selection.select(key);
      if (key !== null) side.open("Evidence");
    },
    focus(name) {
      selection.focus(name);
      side.open("Summary");
    },
  };
  const variables = variablesPanel((name, edit) => kernel.ask({ do: "column", name, edit }));
  kernel.watch(["_columns"], () => variables.update(kernel.get("_columns") ?? []));
  const panels = {
    Summary: liveSummary(kernel, actions),
    Evidence: liveEvidence(kernel, () => kernel.ask({ do: "stability" })),
    Tests: liveTests(kernel),
    Variables: variables.el,
  };
  const side = tabs(panels, (name) => {
    // The tests are worked out only once someone looks at them.
    if (name === "Tests" && !kernel.get("_query")) kernel.set("_query", FIRST_QUERY);
  });
  const stage = div("stage", livePicture(kernel, actions), placeholder(kernel));
  return { el: div("body", stage, progress(kernel), side.el), showSummary: () => actions.focus(null) };
}

/** Make the explorer. With no data, or after "← Examples", the start page stands in place of its main parts. */
export function explorer(kernel: Kernel): HTMLElement {
  const status = statusLine();
  let otherAdvice: string[] = [];
  const showStatus = () => status.update(kernel.get("_summary"), otherAdvice, kernel.get("_details"));
  const advice = adviceBanner(kernel, (others) => {
    otherAdvice = others;
    showStatus();
  });
  kernel.watch(["_summary", "_details"], showStatus);
  let browsing = false;
  const browse = (wanted: boolean) => {
    browsing = wanted;
    show();
  };
  const welcome = start(kernel, () => browse(false));
  const back = button("← Examples", () => browse(true), { title: "Choose another example or file" });
  status.el.firstElementChild?.after(deeper(kernel), back);
  const { el: middle, showSummary } = body(kernel);
  const top = toolbar(kernel, showSummary);
  const foot = div("foot", status.el);
  function show(): void {
    const isExploring = Boolean(kernel.get("_columns")) && !browsing;
    welcome.hidden = isExploring;
    back.hidden = !kernel.get("_menus").gallery;
    for (const part of [top, middle, foot, advice]) part.hidden = !isExploring;
  }
  kernel.watch(["_columns", "_menus"], show);
  return root("explorer", top, alerts(kernel), advice, welcome, middle, foot);
}
