/**
 * The Tests panel: a table of every tested tuple of variables, and the dependogram, a bar chart of their statistics.
 *
 * A query says how the tests are filtered, sorted and paged. The kernel answers it with only the rows in view.
 */

import { button, clamp, counted, div, fill, html, menu } from "../dom";
import type { Query, TestRow, Tests } from "../types";

export const FIRST_QUERY: Query = { sort: "strength", descending: true, page: 0, variable: "", order: 0 };
const COLUMNS: [Query["sort"], string][] = [
  ["strength", "Strength"],
  ["statistic", "Statistic"],
  ["pvalue", "p"],
  ["adjusted_pvalue", "Adjusted"],
];

/** The dependogram's axis is at most this many times its longest bar. A far critical value would flatten them all. */
const MOST_AXIS_RATIO = 4;
/** The axis goes on a little past its last mark. */
const AXIS_HEADROOM = 1.03;
/** This keeps the axis from having no length. */
const TINY = 1e-300;

/** Write a statistic with two decimals, or none from 100 on, or with an exponent from 100,000 on. */
function statistic(value: number): string {
  const size = Math.abs(value);
  if (size < 100) return value.toFixed(2);
  if (size < 1e5) return value.toFixed(0);
  return value.toExponential(1);
}

/** Make the panel. `onSelect` is given the key of a clicked test, and `onQuery` each new query. */
export function testsPanel(onSelect: (key: string) => void, onQuery: (query: Query) => void) {
  let asked = FIRST_QUERY;
  const variable = menu("Tests of", (name) => onQuery({ ...asked, variable: name, page: 0 }));
  const order = menu("Tests of order", (value) => onQuery({ ...asked, order: Number(value), page: 0 }));
  const content = div("tests");
  const el = div("tests-panel", div("filters", variable.el, order.el), content);

  /** Make the button that selects a test, as a bar of the dependogram or in a row of the table. */
  function selector(row: TestRow, place: "bar" | "row", selected: string | null): HTMLButtonElement {
    return button(html("span", { class: "mvw-name" }, row.title), () => onSelect(row.key), {
      class: `mvw-${place}`,
      title: row.title,
      style: `--mvw-order:${row.colour}`,
      "aria-pressed": String(row.key === selected),
      "data-significant": row.significant,
      "data-focus": `${place} ${row.key}`,
    });
  }

  /** Draw a bar for each test's statistic, with a mark at its critical value, under a heading for each order. */
  function dependogram({ bars, total }: Tests, selected: string | null): HTMLElement {
    const longest = Math.max(TINY, ...bars.map((bar) => bar.statistic));
    const farthest = Math.max(longest, ...bars.map((bar) => bar.critical ?? 0));
    const axisEnd = AXIS_HEADROOM * Math.min(MOST_AXIS_RATIO * longest, farthest);
    const share = (value: number) => `${clamp((100 * value) / axisEnd, 0, 100)}%`;
    const rows = bars.flatMap((bar, i) => {
      const row = selector(bar, "bar", selected);
      const critical = bar.critical === null ? "" : `, critical value ${statistic(bar.critical)}`;
      row.title = row.ariaLabel = `${bar.title}: statistic ${statistic(bar.statistic)}${critical}`;
      row.append(
        html(
          "span",
          { class: "mvw-track" },
          html("span", { class: "mvw-length", style: `width:${share(bar.statistic)}` }),
          bar.critical !== null && html("span", { class: "mvw-critical", style: `left:${share(bar.critical)}` }),
        ),
      );
      return bar.order === bars[i - 1]?.order ? [row] : [html("h4", {}, `Order ${bar.order}`), row];
    });
    const which =
      bars.length < total ? `The ${bars.length} most significant of ${counted(total, "test")}` : "Every test";
    const caption = `${which}. A bar is the statistic, and is filled if it passes the mark of its critical value.`;
    return html("figure", { "aria-label": "Dependogram" }, html("figcaption", {}, caption), ...rows);
  }

  /**
   * Make one page of the table. A heading sorts by its column, with the strongest evidence first, and then reverses.
   */
  function table(tests: Tests, query: Query, selected: string | null): HTMLElement {
    const heads = COLUMNS.map(([sort, text]) => {
      const current = sort === query.sort;
      const descending = current ? !query.descending : sort === "statistic" || sort === "strength";
      const sorter = button(text, () => onQuery({ ...query, sort, descending, page: 0 }), {
        class: "mvw-sort",
        "data-focus": sort,
      });
      return html(
        "th",
        { scope: "col", "aria-sort": current && (query.descending ? "descending" : "ascending") },
        sorter,
      );
    });
    const rows = tests.rows.map((row) =>
      html(
        "tr",
        { "data-significant": row.significant, "data-selected": row.key === selected },
        html("td", {}, selector(row, "row", selected), row.remark !== "" && div("remark", row.remark)),
        ...[row.strength.toFixed(2), statistic(row.statistic), row.pvalue, row.adjusted].map((cell) =>
          html("td", {}, cell),
        ),
      ),
    );
    const head = html("thead", {}, html("tr", {}, html("th", { scope: "col" }, "Variables"), ...heads));
    return html("table", { class: "mvw-table", "aria-label": "All tests" }, head, html("tbody", {}, ...rows));
  }

  /** Make the buttons for the previous and the next page, with the range of rows between them. */
  function pager({ start, rows, total, pageSize }: Tests, query: Query): HTMLElement {
    const turn = (text: string, step: number, possible: boolean) =>
      button(text, () => onQuery({ ...query, page: start / pageSize + step }), {
        disabled: !possible,
        "data-focus": text,
      });
    const [first, last, all] = [start + 1, start + rows.length, total].map((count) => count.toLocaleString("en"));
    return div(
      "pager",
      turn("Previous", -1, start > 0),
      div("muted", `${first}–${last} of ${all}`),
      turn("Next", 1, start + rows.length < total),
    );
  }

  function update(tests: Tests | null, query: Query | null, selected: string | null): void {
    if (!tests || !query) {
      fill(content, div("muted", "Working out the critical values…"));
      return;
    }
    asked = query;
    const names = tests.variables.map((name): [string, string] => [name, name]);
    const orders = tests.orders.map((size): [string, string] => [String(size), `Order ${size}`]);
    variable.update([["", "All variables"], ...names], tests.variables.includes(query.variable) ? query.variable : "");
    order.update([["0", "All orders"], ...orders], String(query.order));
    if (!tests.total) fill(content, div("muted", "No test matches."));
    else
      fill(
        content,
        table(tests, query, selected),
        tests.total > tests.pageSize && pager(tests, query),
        dependogram(tests, selected),
      );
  }
  return { el, update };
}
