/**
 * The Evidence panel: the facts and the plots behind one tested tuple of variables.
 *
 * An exhibit is a row of charts with a caption. A split shows a pair again within the values of a third variable. A
 * finding's stability is the share of subsamples in which it is found again. A verdict says why a tuple is no finding,
 * or that it could be chance.
 *
 * `div("name", ...)` makes a div of the class `mvw-name`. `fill` replaces an element's children with those given, if
 * any, and gives the keyboard's focus back to the new control that has the same `data-focus`.
 */

import { button, type Child, div, fill, html, menu } from "../dom";
import type { Evidence, Exhibit } from "../types";
import { chart, seriesLegend } from "./chart";

export interface EvidenceActions {
  stability?: () => void;
  split?: (name: string) => void;
  select?: (key: string) => void;
}

const MOST_CHARTS_IN_A_ROW = 3;
/** A longer list of small shares is folded at first. */
const MOST_OPEN_LINES = 3;

/** List the shares that have no room in an exhibit's mosaics, if there are any. */
function shareList(lines: string[]): Child {
  const values = { class: "mvw-remark", open: lines.length <= MOST_OPEN_LINES };
  const items = lines.map((line) => html("div", {}, line));
  return lines.length > 0 && html("details", values, html("summary", {}, "Smaller cells"), ...items);
}

/** Draw an exhibit. Charts that are too many for one row stand in two columns. Wide ones are drawn less tall. */
function figure({ caption, charts, wide, smallShares }: Exhibit): HTMLElement {
  const columns = charts.length > MOST_CHARTS_IN_A_ROW ? 2 : charts.length;
  const row = html("div", { class: "mvw-charts", style: `--mvw-columns:${columns}`, "data-wide": wide });
  fill(row, ...charts.map((data) => chart(data, columns)));
  return html("figure", {}, html("figcaption", {}, caption), seriesLegend(charts[0]), row, shareList(smallShares));
}

function heading({ title, verdict, facts, text, warning }: Evidence): Child[] {
  return [
    html("h3", {}, title, verdict && html("span", { class: "mvw-badge" }, verdict)),
    div("facts", ...facts.map((fact) => html("span", {}, fact))),
    text !== "" && div("lede", text),
    warning !== "" && div("warning", warning),
  ];
}

/** Say what a split shows, with a link to the test of all three variables if there is one. */
function splitRemark({ split }: Evidence, actions: EvidenceActions): Child[] {
  if (!split) return [];
  const { text, together: tripleKey } = split;
  const link = tripleKey && button("See all three together", () => actions.select?.(tripleKey), { class: "mvw-link" });
  return [html("span", { role: "status" }, text, " "), link];
}

function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

/** State the stability if it is known. Otherwise offer to check it, if this is a finding. */
function stabilityLine({ stability, canRecur }: Evidence, actions: EvidenceActions): Child {
  if (stability !== null) {
    const { share: shareFound, fraction: shareOfRows, nSubsamples } = stability;
    const howOften = html("b", {}, percent(shareFound));
    const subsamples = ` of ${nSubsamples} subsamples of ${percent(shareOfRows)} of the rows.`;
    return html("span", { role: "status" }, "Recurs in ", howOften, subsamples);
  }
  if (!canRecur || !actions.stability) return null;
  return button("Check stability", actions.stability, { "data-focus": "stability" });
}

/** Make the panel. The menu of splits and the check of stability are offered only if their actions are given. */
export function evidencePanel(actions: EvidenceActions = {}) {
  const head = div("evidence-head");
  const stability = div("stability");
  const remark = div("held"); // what remains of the pair when the splitting variable is held fixed
  const figures = div("figures");
  const splitMenu = menu("Split by", (name) => actions.split?.(name));
  const splitControl = html("label", { class: "mvw-split" }, "Split by", splitMenu.el);
  const el = div("evidence", head, div("evidence-tools", splitControl, stability), remark, figures);
  // The charts are drawn again only when the exhibits have changed.
  let drawnJson = "";

  function update(evidence: Evidence | null): void {
    const exhibits = [...(evidence?.exhibits ?? [])];
    if (evidence?.split) exhibits.unshift(evidence.split.exhibit);
    const json = JSON.stringify(exhibits);
    if (json !== drawnJson) fill(figures, ...exhibits.map(figure));
    drawnJson = json;
    splitControl.hidden = !evidence?.splitters.length || !actions.split;
    if (!evidence) {
      fill(head, div("muted", "The evidence for a finding appears here."));
      fill(stability);
      fill(remark);
      return;
    }
    fill(head, ...heading(evidence));
    const splitters = evidence.splitters.map((name): [string, string] => [name, name]);
    splitMenu.update([["", "nothing"], ...splitters], evidence.split?.by ?? "");
    fill(remark, ...splitRemark(evidence, actions));
    fill(stability, stabilityLine(evidence, actions));
  }
  return { el, update };
}
