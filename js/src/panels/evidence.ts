/**
 * The Evidence panel: the facts and the plots behind one tested tuple of variables.
 *
 * An exhibit is a row of charts with a caption. A split shows a pair again within the values of a third variable. A
 * finding's stability is the share of subsamples in which it is found again.
 */

import { button, type Child, div, fill, html, menu } from "../dom";
import type { Evidence, Exhibit } from "../types";
import { chart } from "./chart";

export interface EvidenceActions {
  stability?: () => void;
  split?: (name: string) => void;
  select?: (key: string) => void;
}

const MOST_CHARTS_IN_A_ROW = 3;

/** Draw an exhibit. Charts that are too many for one row stand in two columns. */
function figure({ caption, charts, wide }: Exhibit): HTMLElement {
  const columns = charts.length > MOST_CHARTS_IN_A_ROW ? 2 : charts.length;
  const row = html("div", { class: "mvw-charts", style: `--mvw-columns:${columns}`, "data-wide": wide });
  fill(row, ...charts.map((data) => chart(data, columns)));
  return html("figure", {}, html("figcaption", {}, caption), row);
}

function heading({ title, verdict, facts, warning }: Evidence): Child[] {
  return [
    html("h3", {}, title, verdict && html("span", { class: "mvw-badge" }, verdict)),
    div("facts", ...facts.map((fact) => html("span", {}, fact))),
    warning !== "" && div("warning", warning),
  ];
}

/** Say what a split shows, with a link to the test of all three variables if there is one. */
function splitRemark({ split }: Evidence, actions: EvidenceActions): Child[] {
  if (!split) return [];
  const { text, together } = split;
  const link = together && button("See all three together", () => actions.select?.(together), { class: "mvw-link" });
  return [html("span", { role: "status" }, text, " "), link];
}

function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

/** State the stability if it is known. Otherwise offer to check it, unless a verdict says that this is no finding. */
function stabilityLine({ stability, verdict }: Evidence, actions: EvidenceActions): Child {
  if (stability !== null) {
    const share = html("b", {}, percent(stability.share));
    const subsamples = ` of ${stability.nSubsamples} subsamples of ${percent(stability.fraction)} of the rows.`;
    return html("span", { role: "status" }, "Recurs in ", share, subsamples);
  }
  if (verdict || !actions.stability) return null;
  return button("Check stability", actions.stability, { "data-focus": "stability" });
}

/** Make the panel. The menu of splits and the check of stability are offered only if their actions are given. */
export function evidencePanel(actions: EvidenceActions = {}) {
  const head = div("evidence-head");
  const stability = div("stability");
  const remark = div("held");
  const figures = div("figures");
  const splitMenu = menu("Split by", (name) => actions.split?.(name));
  const splitControl = html("label", { class: "mvw-split" }, "Split by", splitMenu.el);
  const el = div("evidence", head, div("evidence-tools", splitControl, stability), remark, figures);
  let drawn = "";

  function update(evidence: Evidence | null): void {
    const exhibits = [...(evidence?.exhibits ?? [])];
    if (evidence?.split) exhibits.unshift(evidence.split.exhibit);
    const signature = JSON.stringify(exhibits);
    if (signature !== drawn) fill(figures, ...exhibits.map(figure));
    drawn = signature;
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
