// @ts-check
// Shows one step at a time. Whatever comes from the program goes into text nodes only.

/**
 * @typedef {{definitions: {text: string, change: string}[], isAbridged: boolean, expression: string[],
 *            explanation: string, fails: boolean, origin: ?{file: number, start: number, end: number},
 *            printed: string, figures: number[]}} Step
 *   The expression is in three parts, with the marked one in the middle. An origin counts UTF-8 bytes.
 */

/** @type {(id: string) => HTMLInputElement} */
const element = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {{files: {name: string, text: string}[], figures: Figure[], steps: Step[], note: ?string}} */
const { files, figures, steps, note } = JSON.parse(element("data").textContent ?? "");
const fileBytes = files.map((file) => new TextEncoder().encode(file.text));
let current = 0;

/** @type {(name: string, text: string, className?: string) => HTMLElement} */
function textIn(name, text, className = "") {
  return Object.assign(document.createElement(name), { textContent: text, className });
}

/** Scrolls `pane` if its marked part is out of sight. @type {(pane: HTMLElement) => void} */
function revealMark(pane) {
  const top = pane.querySelector("mark")?.offsetTop ?? 0;
  if (top < pane.scrollTop || top > pane.scrollTop + pane.clientHeight - 40) {
    pane.scrollTop = top - pane.clientHeight / 2;
  }
}

/** @type {(step: Step) => void} */
function showSource({ origin }) {
  const { file, start, end } = origin ?? { file: 0, start: 0, end: 0 };
  const part = (/** @type {number[]} */ ...range) =>
    new TextDecoder().decode(fileBytes[file].subarray(...range));
  element("file").textContent = files[file].name;
  element("source").replaceChildren(part(0, start), textIn("mark", part(start, end)), part(end));
  revealMark(element("source"));
}

/** @type {(step: Step) => void} */
function showProgram({ definitions, isAbridged, expression: [before, marked, after], explanation, fails }) {
  const lines = definitions.flatMap(({ text, change }) => [textIn("span", text, change), "\n"]);
  if (isAbridged) lines.push("; and more definitions\n");
  element("program").replaceChildren(...lines, before, textIn("mark", marked), after);
  element("explanation").textContent = fails ? `Error: ${explanation}` : explanation;
  element("explanation").className = fails ? "fails" : "";
  revealMark(element("program"));
}

/** @type {(index: number) => void} */
function show(index) {
  const last = steps.length - 1;
  current = Math.max(0, Math.min(index, last));
  const step = steps[current];
  element("counter").textContent = `Step ${current + 1} of ${steps.length}`;
  element("slider").value = String(current + 1);
  element("first").disabled = element("previous").disabled = current === 0;
  element("next").disabled = element("last").disabled = current === last;
  element("note").textContent = current === last ? note : "";
  // What a step prints appears with the state that follows it.
  const printed = steps.slice(0, current === last ? undefined : current).map((step) => step.printed);
  element("output").textContent = printed.join("");
  element("output").scrollTop = element("output").scrollHeight;
  showSource(step);
  showProgram(step);
  drawDiagram(
    element("diagram"),
    step.figures.map((index) => figures[index]),
  );
  revealNews();
}

/** Scrolls the diagram to what the step is about, if that is out of sight. */
function revealNews() {
  const news = [".cell.changed", ".frame.current", ".figure.new"].map((wanted) =>
    document.querySelector(wanted),
  );
  const [canvas, part] = [element("canvas"), news.find(Boolean)].map((shown) =>
    shown?.getBoundingClientRect(),
  );
  if (canvas && part && (part.top < canvas.top || part.bottom > canvas.bottom)) {
    element("canvas").scrollTop += part.top - canvas.top - canvas.height / 2;
  }
}

/** Each button, its key, and the step that they lead to. @type {[string, string, () => number][]} */
const moves = [
  ["first", "Home", () => 0],
  ["previous", "ArrowLeft", () => current - 1],
  ["next", "ArrowRight", () => current + 1],
  ["last", "End", () => steps.length - 1],
];

/** `#12` in the address is step 12. */
function showStepInAddress() {
  show((Number.parseInt(location.hash.slice(1)) || 1) - 1);
}

for (const [id, , target] of moves) element(id).addEventListener("click", () => show(target()));
document.addEventListener("keydown", (event) => {
  const move = moves.find(([, key]) => key === event.key);
  if (move && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    show(move[2]());
  }
});
element("slider").max = String(steps.length);
element("slider").addEventListener("input", () => show(Number(element("slider").value) - 1));
window.addEventListener("hashchange", showStepInAddress);
document.title = element("title").textContent = files[0].name.split(/[\\/]/).pop() ?? "";
showStepInAddress();
