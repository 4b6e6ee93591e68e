/** What Python sends. tests/widgets/test_payloads.py checks real payloads against these types. */

export type Point = [x: number, y: number];
export type StructureName = "clustered" | "full" | "direct";
/** The shape of a finding's node, as its kind declares in search/kinds.py. */
export type Shape = "diamond" | "circle";
export type Role = "variable" | "target" | "given" | "time" | "subject" | "counts";
export type PictureName = "graph" | "matrix";
export type Direction = -1 | 0 | 1;
export type Pen = [width: number, opacity: number];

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

export interface SceneFinding {
  key: string;
  title: string;
  detail: string;
  order: number;
  variables: string[];
  /** The ids of all its variables, also those inside its clusters. */
  covers: string[];
  /** Its dependency node; null for a plain edge between its two ends. */
  node: string | null;
  ends: string[];
  bend: number;
  label: string;
  labelAt: number | null;
  flagged: boolean;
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

export interface Hull {
  id: string;
  pad: number;
  nodes: string[];
}

export interface Scene {
  box: [x: number, y: number, width: number, height: number];
  nodes: SceneNode[];
  findings: SceneFinding[];
  ties: [string, string][];
  hulls: Hull[];
  legend: { order: number; colour: string; ink: string }[];
  /** The legend's entries for the kinds of finding that are drawn and have a mark of their own. */
  kinds: { label: string; hint: string; shape: Shape; colour: string }[];
  /** For strengths of 0, 0.1, … 1. */
  pens: Pen[];
  /** Of pairs that fall, have no direction, and rise. */
  colours: string[];
  hidden: number;
  empty: string[];
}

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
  /** The look of an explained pair, and by each one's key, what explains it. */
  explained: { colour: string; shade: number; by: Record<string, string> };
  /** By a direct pair's key: that it is unsettled, or what was held fixed for its strength. */
  remarks: Record<string, string>;
  /** Of closely related variables: the first place, and one past the last. */
  blocks: [number, number][];
  beyond: {
    key: string;
    title: string;
    strength: number;
    order: number;
    kind: string;
    colour: string;
    variables: number[];
  }[];
  beyondHeading: string;
  unlisted: number;
  note: string;
}

export interface Summary {
  sentences: { topic: string; text: string; key: string | null }[];
  /** What was looked for on the target and not found, or "". */
  targetRemark: string;
  status: string[];
  notes: string[];
  /** The most serious first. With no `action`, no option deals with it. */
  advice: { text: string; action: string }[];
}

export interface Thumbnails {
  focused: string | null;
  /** By the pair's key. */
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
    title: string;
  }[];
  series: { name: string; colour: string; points: Point[]; line: Point[] }[];
  sampled: boolean;
  rules: [x0: number, y0: number, x1: number, y1: number][];
}

export interface Exhibit {
  caption: string;
  charts: Chart[];
  wide: boolean;
}

export interface About {
  title: string;
  /** Why it is no finding, or "". */
  verdict: string;
  facts: string[];
  warning: string;
}

export interface Split {
  by: string;
  text: string;
  /** The key of the three as one tuple. */
  together: string | null;
  exhibit: Exhibit;
}

export interface Evidence extends About {
  key: string;
  stability: number | null;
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

export interface Segment {
  low: number;
  high: number;
  count: number;
}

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
  stale: boolean;
  /** What is drawn is the start of the search under way. */
  partial: boolean;
  error: string;
}

export interface Menus {
  takesTarget: boolean;
  psi: string;
  psis: string[];
  custom: boolean;
  /** The data were chosen in the widget. */
  gallery: boolean;
  /** The advice that can be undone, in words; or "". */
  undo: string;
  methods: { name: string; usesC: boolean }[];
  examples: { name: string; about: string }[];
}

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
  picture: PictureName | "auto";
  _summary: Summary | null;
  _thumbnails: Thumbnails | null;
  _ribbon: Ribbon | null;
  _columns: Column[] | null;
  _deeper: { order: number; cost: string } | null;
  _menus: Menus;
}

export type Request =
  | { do: "tick" | "resync" | "stop" | "resume" | "stability" | "code" | "arrange" | "undo" }
  | { do: "advice"; text: string }
  | { do: "psi" | "example"; name: string }
  | { do: "column"; name: string; edit: ColumnEdit }
  | { do: "export"; format: string; includeData: boolean }
  | { do: "upload"; name: string; size: number; start: number };

export interface Stage {
  segment: Segment;
  scene: Scene | null;
  matrix: Matrix;
  summary: Summary;
  table: string[][];
  abouts: Record<string, About>;
  opening: string;
}

export interface Handout {
  title: string;
  method: string;
  citation: string;
  structure: StructureName;
  usesC: boolean;
  /** α, or C. */
  dial: number;
  low: number;
  high: number;
  paths: Partial<Record<StructureName, Stage[]>>;
  exhibits: Record<string, Exhibit[]>;
  thumbnails: Thumbnails[];
}
