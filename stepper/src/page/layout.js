// @ts-check
// Places figures on a grid, and routes arrows along the gutters between its rows and columns.
//
// A figure has a grid cell to itself, and arrows with different targets get different tracks in a gutter.
// So no boxes overlap, and no arrow crosses a box or runs along another. The global frame takes all of
// column 0. Gutter n lies before column n, or above row n.

/**
 * @typedef {{label: string, suffix: string, text: string, target: ?number, isBoxed: boolean,
 *            change: string}} Cell
 * @typedef {{id: number, shape: string, title: string, cells: Cell[], parent: ?number, code: string[],
 *            isNew: boolean, isGarbage: boolean, isCurrent: boolean}} Figure
 * @typedef {{x: number, y: number, width: number, height: number}} Rectangle
 * @typedef {Rectangle & {cell: Cell, row: number}} Place A cell, relative to its box. The global frame's
 *   cells have rows of their own.
 * @typedef {Rectangle & {figure: Figure, places: Place[], row: number, column: number}} Box
 * @typedef {{from: Box, to: Box, place: ?Place, side: string, row: number, points: number[][]}} Arrow
 *   With no place, it leads to a parent or an environment.
 * @typedef {(text: string) => number} Measure
 */

const HEADER = 17;
const LINE = 24;
const CODE_LINE = 17;
const PADDING = 6;
const SMALLEST_PLACE = 30;
/** How far down a box its first cell's arrow leaves, and a straight arrow arrives. */
const PORT = HEADER + LINE / 2;
/** How far from the top left corner an arrow with bends arrives. Nothing leaves at that offset. */
const CORNER = 8;
const TRACK = 9;
const COLUMN_MARGIN = 26;
const ROW_MARGIN = 13;
const LAST_COLUMN = 8;
/** A closure may reach into the columns on its right, but this much of it stays in its own. */
const CLOSURE_CORE = 76;

/** @type {(figure: Figure, measure: Measure) => Box} */
function sized(figure, measure) {
  const widest = (/** @type {string[]} */ texts) => Math.max(0, ...texts.map(measure));
  const placeWidth = (/** @type {Cell[]} */ cells) =>
    Math.max(SMALLEST_PLACE, widest(cells.map((cell) => cell.text)) + 2 * PADDING);
  const { cells, code, shape } = figure;
  const titleWidth = (measure(figure.title) * 11) / 13 + 2 * PADDING + (figure.parent === null ? 0 : 16);
  const box = { figure, row: 0, column: 0, x: 0, y: 0 };
  if (shape === "closure") {
    const width = Math.max(titleWidth, widest(code) + 3 * PADDING + 14);
    return { ...box, width, height: HEADER + LINE + (code.length - 1) * CODE_LINE + 2, places: [] };
  }
  if (shape === "pair" || cells.every((cell) => cell.label === "")) {
    const widths = cells.map((cell) => placeWidth([cell]));
    const spare = Math.max(0, titleWidth - widths.reduce((sum, width) => sum + width, 0));
    let x = 0;
    const places = cells.map((cell, index) => {
      const width = widths[index] + spare / cells.length;
      x += width;
      return { cell, row: 0, x: x - width, y: HEADER, width, height: LINE };
    });
    return { ...box, width: Math.max(x, titleWidth), height: HEADER + LINE, places };
  }
  const labelWidth = widest(cells.map((cell) => cell.label + cell.suffix)) + 2 * PADDING;
  const width = Math.max(titleWidth, labelWidth + placeWidth(cells) + PADDING);
  const places = cells.map((cell, index) => {
    const y = HEADER + index * LINE + 2;
    return { cell, row: 0, x: labelWidth, y, width: width - labelWidth - PADDING, height: LINE - 4 };
  });
  return { ...box, width, height: HEADER + cells.length * LINE + 4, places };
}

/**
 * How many pairs lead up to each pair along cdrs, on the longest way. Pairs on a cycle get no entry.
 * @type {(boxes: Box[]) => Map<?number, number>}
 */
function listDepths(boxes) {
  const pairs = boxes.map((box) => box.figure).filter((figure) => figure.shape === "pair");
  const rests = new Map(pairs.map((pair) => [/** @type {?number} */ (pair.id), pair.cells[1].target]));
  const depths = new Map();
  for (const pair of pairs.filter((pair) => !pair.isGarbage)) {
    const chain = [/** @type {?number} */ (pair.id)];
    while (rests.has(chain[0]) && chain.length <= pairs.length) chain.unshift(rests.get(chain[0]) ?? null);
    if (rests.has(chain[0])) continue;
    chain.reverse().forEach((id, depth) => depths.set(id, Math.max(depth, depths.get(id) ?? 0)));
  }
  return depths;
}

/**
 * Whether no box lies in `row` between two columns.
 * @type {(boxes: Box[], row: number, after: number, before: number) => boolean}
 */
function isClear(boxes, row, after, before) {
  return !boxes.some((box) => box.row === row && after < box.column && box.column < before);
}

/**
 * Gives each box a row and a column, depth first. A list runs along a row, with its items below it, and a
 * shared tail starts to the right of all that leads to it.
 * @type {(boxes: Box[], byId: Map<?number, Box>) => number} the number of rows
 */
function arrange(boxes, byId) {
  const [global, ...others] = boxes;
  const depths = listDepths(boxes);
  const placed = new Set([global]);
  const unplaced = (/** @type {?number} */ id) => [byId.get(id)].find((box) => box && !placed.has(box));
  let rows = 0;
  /** @type {(box: Box, row: ?number, column: number) => void} With no row, it starts a new one. */
  const put = (box, row, column) => {
    const { id, shape, cells, parent } = box.figure;
    const wraps = column > LAST_COLUMN;
    const depth = shape === "pair" && column === 1 ? (depths.get(id) ?? 0) : 0;
    placed.add(box);
    box.row = row === null || wraps ? rows++ : row;
    box.column = wraps ? 1 : column + (depth < LAST_COLUMN / 2 ? depth : 0);
    if (shape === "pair") {
      const rest = unplaced(cells[1].target);
      if (rest) put(rest, box.row, box.column + 1);
      const first = unplaced(cells[0].target);
      if (first) put(first, null, box.column);
      return;
    }
    let freeRow = /** @type {?number} */ (box.row);
    for (const id of [...cells.map((cell) => cell.target), parent]) {
      const next = unplaced(id);
      if (next) {
        put(next, freeRow, box.column + 1);
        freeRow = null;
      }
    }
  };
  /**
   * The frame of a call goes beside its parent if there is room, or else below.
   * @type {(box: Box) => void}
   */
  const putLoose = (box) => {
    const parent = box.figure.shape === "frame" ? byId.get(box.figure.parent) : undefined;
    if (parent && !placed.has(parent)) putLoose(parent);
    if (placed.has(box)) return;
    if (!parent || parent === global) put(box, null, 1);
    else if (isClear(boxes, parent.row, parent.column, Infinity)) put(box, parent.row, parent.column + 1);
    else put(box, null, parent.column);
  };
  for (const place of global.places) {
    place.row = rows++;
    const target = unplaced(place.cell.target);
    if (target) put(target, place.row, 1);
  }
  // Then what nothing points at, and lastly cycles that nothing points into.
  for (const isGarbage of [false, true]) {
    const group = others.filter((box) => box.figure.isGarbage === isGarbage);
    const pointed = new Set(group.flatMap(({ figure }) => figure.cells.map((cell) => cell.target)));
    [...group.filter((box) => !pointed.has(box.figure.id)), ...group].forEach(putLoose);
  }
  return Math.max(rows, 1);
}

/** @type {(from: Box, boxes: Box[], byId: Map<?number, Box>) => Arrow[]} */
function arrowsFrom(from, boxes, byId) {
  const { shape, parent } = from.figure;
  const arrows = from.places.flatMap((place, index) => {
    const to = byId.get(place.cell.target);
    const side = shape === "pair" && index === 0 ? "down" : "right";
    return to ? [{ from, to, place, side, row: shape === "global" ? place.row : from.row, points: [] }] : [];
  });
  const to = byId.get(parent);
  if (!to) return arrows;
  const isBeside = to.row === from.row && 0 < to.column && to.column < from.column;
  let side = isBeside && isClear(boxes, from.row, to.column, from.column) ? "left" : "up";
  if (shape === "closure" && to.column > from.column) side = "right";
  return [...arrows, { from, to, place: null, side, row: from.row, points: [] }];
}

/** The tracks of the gutters in one direction. */
class Gutters {
  /** @param {number} count @param {number} margin */
  constructor(count, margin) {
    /** @type {{key: string, low: number, high: number}[][][]} the stretches on each track of each gutter */
    this.tracks = Array.from({ length: count + 1 }, () => []);
    /** @type {number[]} */
    this.starts = [];
    /** @type {number[]} where each row or column starts */
    this.cells = [];
    this.margin = margin;
  }

  /**
   * Reserves a track between two rows or columns. Stretches with the same key may share one.
   * @type {(gutter: number, key: string, one: number, other: number) => () => number} gives its coordinate
   */
  reserve(gutter, key, one, other) {
    const [low, high] = [Math.min(one, other), Math.max(one, other)];
    const tracks = this.tracks[gutter];
    const isFree = (/** @type {typeof tracks[0]} */ track) =>
      track.every((used) => used.key === key || used.high < low || high < used.low);
    let index = tracks.findIndex((track) => isFree(track) && track.some((used) => used.key === key));
    if (index < 0) index = tracks.findIndex(isFree);
    if (index < 0) index = tracks.push([]) - 1;
    tracks[index].push({ key, low, high });
    return () => this.starts[gutter] + this.margin / 2 + index * TRACK + 2;
  }

  /** Fixes every coordinate. @type {(sizes: number[], start: number, gaps: number[]) => number} the extent */
  settle(sizes, start, gaps) {
    let at = start;
    this.tracks.forEach((tracks, index) => {
      this.starts.push(at);
      at += tracks.length ? this.margin + tracks.length * TRACK + 4 : (gaps[index] ?? this.margin);
      this.cells.push(at);
      at += sizes[index] ?? 0;
    });
    return at;
  }
}

/** Where an arrow starts. @type {(arrow: Arrow) => number[]} */
function tailOf({ from, place, side }) {
  if (place) return [from.x + place.x + place.width / 2, from.y + place.y + place.height / 2];
  if (side === "left") return [from.x, from.y + HEADER + 1];
  if (side === "right") return [from.x + from.width - 11, from.y + PORT];
  return [
    from.x + (from.figure.shape === "closure" ? CLOSURE_CORE : from.width) - 11,
    from.y + HEADER / 2 + 1,
  ];
}

/**
 * Reserves tracks for an arrow. Stretches are measured in halves: gutter n is at n - 0.5.
 * @type {(arrow: Arrow, boxes: Box[], columns: Gutters, rows: Gutters) =>
 *   (x: number, y: number) => number[][]}
 *   gives the points after its tail, once the grid is settled
 */
function route({ from, to, place, side, row }, boxes, columns, rows) {
  const key = [
    to.figure.id,
    place ? place.cell.change === "changed" : "parent",
    from.figure.isGarbage,
  ].join();
  const intoLeft = (/** @type {number} */ x) => [
    [x, to.y + CORNER],
    [to.x, to.y + CORNER],
  ];
  const intoTop = (/** @type {number} */ y) => [
    [to.x + CORNER, y],
    [to.x + CORNER, to.y],
  ];
  if (side === "left") return (_, y) => [[to.x + to.width, y]];
  if (side === "right") {
    const gutter = from.column + 1;
    if (to.column >= gutter && isClear(boxes, row, from.column, to.column)) {
      const isLevel = !place || from.figure.shape === "global" || place === from.places[0];
      if (to.row === row && (isLevel || from.figure.shape === "pair")) return (_, y) => [[to.x, y]];
      const across = columns.reserve(to.column, key, row, to.row);
      return (_, y) => [[across(), y], ...intoLeft(across())];
    }
    const across = columns.reserve(gutter, key, row, to.row - 0.5);
    const along = rows.reserve(to.row, key, gutter - 0.5, to.column);
    return (_, y) => [[across(), y], [across(), along()], ...intoTop(along())];
  }
  const gutter = side === "up" ? row : row + 1;
  if (to.figure.shape === "global") {
    const along = rows.reserve(gutter, key, 0, from.column);
    return (x) => [
      [x, along()],
      [to.x + to.width, along()],
    ];
  }
  if (to.row === gutter) {
    if (side === "down" && to.column === from.column) {
      return (x, y) => [
        [x, y],
        [x, to.y - 8],
        ...(x < to.x + to.width - 20 ? [[x, to.y]] : intoTop(to.y - 8)),
      ];
    }
    const along = rows.reserve(gutter, key, from.column, to.column);
    return (x) => [[x, along()], ...intoTop(along())];
  }
  const along = rows.reserve(gutter, key, from.column, to.column - 0.5);
  const across = columns.reserve(to.column, key, gutter - 0.5, to.row);
  return (x) => [[x, along()], [across(), along()], ...intoLeft(across())];
}

/**
 * @type {(figures: Figure[], measure: Measure) =>
 *   {boxes: Box[], arrows: Arrow[], width: number, height: number}}
 */
function layOut(figures, measure) {
  const boxes = figures.map((figure) => sized(figure, measure));
  if (boxes.length === 0) return { boxes, arrows: [], width: 0, height: 0 };
  const [global, ...others] = boxes;
  const byId = new Map(boxes.map((box) => [/** @type {?number} */ (box.figure.id), box]));
  const heights = Array(arrange(boxes, byId)).fill(0);
  const widths = Array(Math.max(...boxes.map((box) => box.column)) + 1).fill(0);
  others.forEach((box) => (heights[box.row] = Math.max(heights[box.row], box.height)));

  const [columns, rows] = [
    new Gutters(widths.length, COLUMN_MARGIN),
    new Gutters(heights.length, ROW_MARGIN),
  ];
  const arrows = boxes.flatMap((box) => arrowsFrom(box, boxes, byId));
  const routes = arrows.map((arrow) => route(arrow, boxes, columns, rows));

  // Code is wide, and would push everything in its column apart.
  const canOverhang = (/** @type {Box} */ { figure, row, column }) =>
    figure.shape === "closure" &&
    isClear(boxes, row, column, Infinity) &&
    !columns.tracks
      .slice(column + 1)
      .flat(2)
      .some(({ low, high }) => low <= row && row <= high);
  for (const box of boxes) {
    widths[box.column] = Math.max(widths[box.column], canOverhang(box) ? CLOSURE_CORE : box.width);
  }
  // A row with nothing but a global variable in it is only as high as that.
  const isBare = heights.map((height) => height === 0);
  const rowGaps = isBare.map((bare, row) => (bare && (row === 0 || isBare[row - 1]) ? 0 : ROW_MARGIN + 6));
  const width = columns.settle(
    widths,
    0,
    widths.map((_, column) => (column ? 34 : 16)),
  );
  const height = rows.settle(
    heights.map((size) => size || LINE),
    2 + HEADER,
    rowGaps,
  );
  for (const box of others) [box.x, box.y] = [columns.cells[box.column], rows.cells[box.row]];
  [global.x, global.y, global.height] = [columns.cells[0], 2, height - 4];
  for (const place of global.places) {
    place.y = rows.cells[place.row] + (isBare[place.row] ? LINE / 2 : PORT) - place.height / 2 - global.y;
  }
  arrows.forEach((arrow, index) => {
    const [x, y] = tailOf(arrow);
    arrow.points = [[x, y], ...routes[index](x, y)];
  });
  return { boxes, arrows, width: Math.max(width, ...boxes.map((box) => box.x + box.width + 16)), height };
}
