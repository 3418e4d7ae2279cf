// @ts-check
// Draws a laid-out diagram as SVG.

const BEND = 6;

/**
 * @type {(parent: Element, name: string, attributes: Record<string, string | number>, text?: string) =>
 *   Element}
 */
function addShape(parent, name, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

/**
 * The keys whose values are true, as a class attribute.
 * @type {(flags: Record<string, boolean>) => string}
 */
function classes(flags) {
  return Object.keys(flags)
    .filter((name) => flags[name])
    .join(" ");
}

/** @type {(svg: Element, box: Box) => void} */
function drawBox(svg, { figure, x, y, width, height, places }) {
  const { shape, isNew, isGarbage, isCurrent } = figure;
  const group = addShape(svg, "g", {
    class: classes({ figure: true, [shape]: true, new: isNew, garbage: isGarbage, current: isCurrent }),
    transform: `translate(${x} ${y})`,
    "data-id": figure.id,
  });
  addShape(group, "rect", { class: "outline", width, height, rx: shape === "closure" ? 9 : 2 });
  addShape(group, "text", { class: "title", x: PADDING, y: HEADER / 2 + 1 }, figure.title);
  figure.code.forEach((line, index) =>
    addShape(group, "text", { x: PADDING, y: PORT + index * CODE_LINE }, line),
  );
  for (const { cell, x, y, width, height } of places) {
    const part = addShape(group, "g", {
      class: classes({ cell: true, [cell.change]: true, boxed: cell.isBoxed }),
    });
    const middle = y + height / 2;
    if (shape !== "pair") {
      const label = addShape(part, "text", { class: "label", x: PADDING, y: middle }, cell.label);
      addShape(label, "tspan", { class: "suffix" }, cell.suffix);
    }
    addShape(part, "rect", { class: "place", x, y, width, height });
    addShape(
      part,
      "text",
      { class: "value", x: x + width / 2, y: middle, "text-anchor": "middle" },
      cell.text,
    );
  }
}

/** A path through points that are level or plumb, with round bends. @type {(points: number[][]) => string} */
function pathThrough(points) {
  /** @type {(from: number[], to: number[]) => number[]} */
  const towards = (from, to) =>
    from.map((at, axis) => at + Math.sign(to[axis] - at) * Math.min(BEND, Math.abs(to[axis] - at) / 2));
  const bends = points.slice(1, -1).map((point, index) => {
    return `L${towards(point, points[index])} Q${point} ${towards(point, points[index + 2])}`;
  });
  return `M${points[0]} ${bends.join(" ")} L${points[points.length - 1]}`;
}

/** @type {(svg: Element, arrow: Arrow) => void} */
function drawArrow(svg, { from, to, place, points }) {
  const changed = place?.cell.change === "changed";
  const group = addShape(svg, "g", {
    class: classes({ arrow: true, parent: !place, changed, garbage: from.figure.isGarbage }),
    "data-from": from.figure.id,
    "data-to": to.figure.id,
  });
  const [[beforeX, beforeY], [x, y]] = points.slice(-2);
  const [dx, dy] = [Math.sign(x - beforeX), Math.sign(y - beforeY)];
  const base = [x - 7 * dx, y - 7 * dy];
  const wing = (/** @type {number} */ side) => [base[0] + side * dy, base[1] + side * dx];
  addShape(group, "path", { class: "line", d: pathThrough([...points.slice(0, -1), base]) });
  addShape(group, "circle", { class: "end", cx: points[0][0], cy: points[0][1], r: 3 });
  addShape(group, "polygon", { class: "end head", points: [[x, y], wing(4), wing(-4)].join(" ") });
}

/** @type {(svg: Element, figures: Figure[]) => void} */
function drawDiagram(svg, figures) {
  svg.replaceChildren();
  const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  ruler.font = `13px ${getComputedStyle(svg).getPropertyValue("--mono")}`;
  const { boxes, arrows, width, height } = layOut(figures, (text) =>
    Math.ceil(ruler.measureText(text).width),
  );
  svg.setAttribute("width", String(width));
  svg.setAttribute("height", String(height));
  boxes.forEach((box) => drawBox(svg, box));
  // Arrows with one target share their last stretch, where the one that matters most should be on top.
  const rank = (/** @type {Arrow} */ { from, place }) =>
    from.figure.isGarbage ? 0 : place?.cell.change === "changed" ? 2 : 1;
  arrows.sort((one, other) => rank(one) - rank(other)).forEach((arrow) => drawArrow(svg, arrow));
}
