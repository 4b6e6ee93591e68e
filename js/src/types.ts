/**
 * What Python sends, and what it can be asked. tests/widgets/test_payloads.py checks real payloads against these types.
 *
 * - A finding is a tuple of variables that were found to depend on each other, and its order is their number.
 * - A key is a string that names a tested tuple, such as "2|5" for the variables at those positions in the table.
 * - A strength runs from 0 to 1.
 * - The dial is what the significance slider sets: α, or C for the consistent estimator.
 */

export type Point = [x: number, y: number];
export type StructureName = "clustered" | "full" | "direct";
/** The shape of a finding's mark, as its kind declares in search/kinds.py. An arrow is a line, and has no node. */
export type Shape = NodeShape | "arrow";
export type NodeShape = "diamond" | "circle";
export type Role = "variable" | "target" | "given" | "time" | "subject" | "counts";
export type PictureName = "graph" | "matrix";
/** Whether a pair falls, has no direction, or rises. */
export type Direction = -1 | 0 | 1;
export type Pen = [width: number, opacity: number];

/** A node of the graph, with its centre at `x` and `y`, and the width `w` and height `h`. */
export interface SceneNode {
  id: string;
  kind: "variable" | "finding" | "cluster";
  name: string;
  lines: string[];
  /** How many of its findings are not drawn. */
  hidden: number;
  x: number;
  y: number;
  w: number;
  h: number;
}

/** A finding as the graph draws it. */
export interface SceneFinding {
  key: string;
  title: string;
  detail: string;
  order: number;
  variables: string[];
  /** The ids of all its variables, also those inside its clusters. */
  covers: string[];
  /** Its dependency node; null for a plain edge between its two ends, or an arrow from the first to the second. */
  node: string | null;
  ends: string[];
  /** How far an edge's control point lies to one side, in lengths of the edge. */
  bend: number;
  label: string;
  /** Where an edge's label lies along it, from 0 to 1; null if it has none. */
  labelAt: number | null;
  /** Whether a smaller tuple inside it was nearly significant, and may explain it. */
  flagged: boolean;
  /** How it compares with the truth, in the playground. */
  verdict: "" | "hit" | "miss" | "false";
  pen: Pen;
  direction: Direction;
  colour: string;
  ink: string;
  /** The name of its kind. Nothing here branches on it. */
  kind: string;
  shape: Shape;
  /** False if other variables may yet explain it. */
  settled: boolean;
}

/** The outline of a cluster, at the distance `pad` around the nodes with these ids. */
export interface Hull {
  id: string;
  pad: number;
  nodes: string[];
}

/** The whole graph, laid out. */
export interface Scene {
  box: [x: number, y: number, width: number, height: number];
  nodes: SceneNode[];
  findings: SceneFinding[];
  /** The ids of the nodes at the ends of each line that joins a cluster's node to one of its parts. */
  ties: [string, string][];
  hulls: Hull[];
  legend: { order: number; colour: string; ink: string }[];
  /** The legend's entries for the kinds of finding that are drawn and have a mark of their own. */
  kinds: { label: string; hint: string; shape: Shape; colour: string }[];
  /** The pens for the strengths 0, 0.1, … 1. */
  pens: Pen[];
  /** The colours of pairs that fall, have no direction, and rise. */
  colours: string[];
  hidden: number;
  /** What the lines at a target stand for, or "". */
  note: string;
  /** A heading and lines of text to show if no finding holds. */
  empty: string[];
  chance: ChanceList;
}

/** A finding that does not hold over the whole search. It is listed under the picture, and not drawn. */
export interface ChanceFinding extends Listed {
  /** The names of its variables. */
  names: string[];
  order: number;
  kind: string;
  /** Whether it has so many variables that it is folded away. */
  isLarge: boolean;
}

export interface ChanceList extends FindingList {
  items: ChanceFinding[];
}

/** A finding on an ordered pair, in which one variable leads the other. */
export interface Arrow {
  key: string;
  title: string;
  /** Its lag in words, and what was held fixed. */
  remark: string;
  lag: number;
  kind: string;
  strength: number;
  direction: Direction;
  colour: string;
  /** The positions in the table of the variable that leads, and of the one that follows. */
  variables: number[];
}

/** Every pair of variables, in an order that puts related ones together. */
export interface Matrix {
  /** Each row's variable, as its position in the table. */
  variables: number[];
  names: string[];
  short: string[];
  /** Read by matrix/cells.ts. */
  cells: string;
  /** The name of the kind of finding that the cells show. */
  cellKind: string;
  colours: string[];
  /** A cell's opacity, for each hundredth of strength. It is full from `top` on. */
  shades: number[];
  top: number;
  /**
   * The look of a dependent pair that has no line, since others explain it or it has the target and no driver. `label`
   * is for the legend, or "" if there is no such pair, and `why` has the reason for each by its key.
   */
  explained: { colour: string; shade: number; label: string; why: Record<string, string> };
  /** The findings that could be chance and have no cell, and whether any cell has such a finding. */
  chance: ChanceList;
  hasChanceCells: boolean;
  /** A remark by the key of a direct pair or a driver's: that it is unsettled, or what was held fixed for it. */
  remarks: Record<string, string>;
  /** The blocks of closely related variables. Each is given by its first place, and the one past its last. */
  blocks: [number, number][];
  /** The findings that are no pair, and so have no cell. `unlisted` counts the weaker ones that are left out. */
  beyond: (Listed & { order: number; kind: string; variables: number[] })[];
  beyondHeading: string;
  unlisted: number;
  /** The strongest of the ordered pairs, the heading of their list, and how many weaker ones are left out. */
  arrows: Arrow[];
  arrowHeading: string;
  unlistedArrows: number;
  note: string;
  /** The places that a large matrix opens on, and a note that says which they are. */
  excerpt: { places: number[]; note: string } | null;
  /** Set only in the browser, on an excerpt: each row's place among `cells`. */
  places?: number[];
  /** The target, if its row shows its drivers. */
  target: string | null;
}

/** A fault of the table that can change the answer. */
export interface Advice {
  /** Its `AdviceKind` in Python. A summary has at most one piece of each kind, so the kind identifies it. */
  kind: string;
  text: string;
  /** The caption of the button that applies it, or "" if no option deals with it. */
  action: string;
}

export interface Summary {
  sentences: { topic: string; text: string; key: string | null }[];
  /** What was looked for on the target and not found, or "". */
  targetRemark: string;
  status: string[];
  notes: string[];
  /** The advice, the most serious first. */
  advice: Advice[];
}

/** A finding in a list. */
export interface Listed {
  key: string;
  title: string;
  strength: number;
  colour: string;
}

/** Findings under a heading. `unlisted` counts the weaker ones that are left out. */
export interface FindingList {
  heading: string;
  items: (Listed | Arrow)[];
  unlisted: number;
}

/** A variable that acts on the target. */
export interface DriverRow {
  /** That of the test which is its evidence. */
  key: string;
  name: string;
  /** Its effect, that effect's interval, and the two values that it compares. Each may be "". */
  amount: string;
  interval: string;
  contrast: string;
  remark: string;
  /** All of that as a sentence. */
  spoken: string;
  colour: string;
  /** Its strength, if that is shown in place of a curve. */
  bar: number | null;
  chart: Chart | null;
}

/** What drives the target. */
export interface DriverPanel {
  target: string;
  overview: string;
  caveat: string;
  heading: string;
  /** A sentence on the scale that the curves share, or "". */
  scale: string;
  rows: DriverRow[];
  lists: FindingList[];
  notes: string[];
}

/** Small plots of pairs: for the partners of the `focused` variable or, with null, for the summary. */
export interface Thumbnails {
  focused: string | null;
  /** The chart of each pair, under the pair's key. */
  charts: Record<string, Chart>;
}

export interface Axis {
  label: string;
  ticks: { at: number; texts: [whole: string, short: string, shortest: string] }[];
}

/** All coordinates run from 0 to 1, with y upwards. */
export interface Chart {
  title: string;
  x: Axis;
  y: Axis;
  points: Point[];
  cells: [left: number, bottom: number, right: number, top: number, shade: number][];
  names: {
    box: [left: number, bottom: number, right: number, top: number];
    name: string;
    share: string;
    /** The centre of its text, or null if its share is among the exhibit's `smallShares`. */
    at: Point | null;
    column: string;
    level: string;
    title: string;
  }[];
  series: { name: string; colour: string; points: Point[]; line: Point[]; bands: Point[][] }[];
  sampled: boolean;
  rules: [x0: number, y0: number, x1: number, y1: number][];
}

/** A row of charts with a caption. */
export interface Exhibit {
  caption: string;
  charts: Chart[];
  wide: boolean;
  /** The shares that have no room in its mosaics, in a line for each column. */
  smallShares: string[];
}

/** The words about one tested tuple. */
export interface About {
  title: string;
  /** Why it is no finding, or that it is a driver or could be chance, or "". */
  verdict: string;
  facts: string[];
  /** How it stands to a target's drivers, or "". */
  text: string;
  warning: string;
}

/** A pair, shown again within the values of the third variable `by`. */
export interface Split {
  by: string;
  text: string;
  /** The key of the three as one tuple. */
  together: string | null;
  exhibit: Exhibit;
}

/** A finding recurs in this `share` of `nSubsamples` subsamples, each of which has this `fraction` of the rows. */
export interface Stability {
  share: number;
  nSubsamples: number;
  fraction: number;
}

export interface Evidence extends About {
  key: string;
  /** Whether it is a finding whose stability can be checked. */
  canRecur: boolean;
  /** It is null until the user has had it checked. */
  stability: Stability | null;
  /** The variables that it can be split by. */
  splitters: string[];
  split: Split | null;
  exhibits: Exhibit[];
}

export interface TestRow {
  key: string;
  title: string;
  remark: string;
  order: number;
  colour: string;
  strength: number;
  statistic: number;
  pvalue: string;
  adjusted: string;
  significant: boolean;
}

/** The answer to a `Query`: one page of `rows` from the index `start`, and the bars of the dependogram. */
export interface Tests {
  variables: string[];
  orders: number[];
  total: number;
  start: number;
  pageSize: number;
  rows: TestRow[];
  bars: (TestRow & { critical: number | null })[];
}

export interface Query {
  sort: "strength" | "order" | "statistic" | "pvalue" | "adjusted_pvalue";
  descending: boolean;
  page: number;
  /** "" and 0 stand for all. */
  variable: string;
  order: number;
}

export interface Column {
  name: string;
  kind: string;
  missing: number;
  used: boolean;
  role: Role;
  group: string;
  notes: string[];
}

export type ColumnEdit = { used: boolean } | { kind: string } | { group: string } | { role: string };

/** A range of the dial over which the findings stay the same, and their number. */
export interface Segment {
  low: number;
  high: number;
  count: number;
}

/** The slider's whole range, and those of its segments that are known so far. */
export interface Ribbon {
  low: number;
  high: number;
  segments: Segment[];
}

export interface Activity {
  /** There is work left, for which the browser should ask. */
  pending: boolean;
  /** The user is waiting for it. */
  busy: boolean;
  label: string;
  fraction: number;
  /** Whether the inputs have changed since the last search that ended. */
  stale: boolean;
  /** What is drawn is the start of the search under way. */
  partial: boolean;
  error: string;
}

export interface Menus {
  takesTarget: boolean;
  /** Whether the rows are in time, so that one variable can lead another. */
  takesLags: boolean;
  psi: string;
  psis: string[];
  /** Whether the user's own tester stands in for the method. */
  custom: boolean;
  /** The data were chosen in the widget. */
  gallery: boolean;
  /** The advice that can be undone, in words; or "". */
  undo: string;
  methods: { name: string; usesC: boolean }[];
  examples: { name: string; about: string }[];
}

/** The traits of every widget. Those that begin with an underscore are not for users. */
export interface ViewTraits {
  _component: "explorer" | "graph" | "matrix" | "dependogram" | "evidence" | "picture";
  labels: string;
  graph_layout: string;
  focused: string | null;
  _selected: string | null;
  /** "" for no split; with null, the kernel chooses. */
  _split: string | null;
  _moved: Record<string, Point> | null;
  _order: number;
  _show_all: boolean;
  _query: Query | null;
  _shows: PictureName | null;
  _matrix: Matrix | null;
  _scene: Scene | null;
  _evidence: Evidence | null;
  _tests: Tests | null;
  _activity: Activity;
  /** The values that the picture was drawn with. */
  _applied: Partial<Traits>;
}

/** The explorer's traits. */
export interface Traits extends ViewTraits {
  structure: StructureName;
  method: string;
  alpha: number;
  max_order: number | null;
  adjust: string;
  scope: string;
  n_resamples: number | null;
  c: number;
  beta: number;
  min_strength: number;
  target: string | null;
  lags: number;
  picture: PictureName | "auto";
  _summary: Summary | null;
  _drivers: DriverPanel | null;
  _thumbnails: Thumbnails | null;
  _ribbon: Ribbon | null;
  _columns: Column[] | null;
  _deeper: { order: number; cost: string } | null;
  /** The sentences behind the status line, or "". */
  _details: string | null;
  _menus: Menus;
}

export type Request =
  | { do: "tick" | "resync" | "stop" | "resume" | "stability" | "code" | "arrange" | "undo" }
  | { do: "advice"; kind: string }
  | { do: "psi" | "example"; name: string }
  | { do: "column"; name: string; edit: ColumnEdit }
  | { do: "export"; format: string; includeData: boolean }
  | { do: "upload"; name: string; size: number; start: number };

/** What the exported report shows over one segment of the dial. */
export interface Stage {
  segment: Segment;
  scene: Scene | null;
  matrix: Matrix;
  summary: Summary;
  table: string[][];
  abouts: Record<string, About>;
  /** The key of the tuple whose evidence is shown while none is selected. */
  opening: string;
}

/** The exported report. `paths` has each structure's stages, along the dial from `low` to `high`. */
export interface Handout {
  title: string;
  /** The statement of error, which is that of the exported result. */
  error: string;
  /** The picture that comes first. */
  picture: PictureName;
  method: string;
  citation: string;
  structure: StructureName;
  usesC: boolean;
  /** α, or C. */
  dial: number;
  low: number;
  high: number;
  /** They are those of the exported result, at every stage. */
  drivers: DriverPanel | null;
  paths: Partial<Record<StructureName, Stage[]>>;
  /** They are kept by a test's key or, if one structure has its own, by that structure, a space and the key. */
  exhibits: Record<string, Exhibit[]>;
  thumbnails: Thumbnails[];
}
