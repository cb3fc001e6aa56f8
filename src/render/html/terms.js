// Draws terms. A term can be exponentially large, so only so much is drawn until the reader asks.

import { graph, INDEX, make, run, thousands } from "./data.js";

/**
 * @import { Id, Slot, State } from "./data.js"
 * @typedef {{form: number, children: Term[], holdsFocus?: boolean}} Branch
 * @typedef {Id | Branch | {mark: string, inner: Term}} Term
 */

/** @type {Slot} */
const TOP = { lowest: 0, followed: false };
/** How much is drawn at once: nodes of a term and of a frame, levels, and frames. */
const [TERM_NODES, FRAME_NODES, LEVELS, FRAMES] = [160, 50, 120, 8];
/** Drawing a closure takes a level of the script's stack for each frame. */
const MOST_FRAMES = 2048;

/**
 * The names that the reader has opened. They stay open from step to step.
 * @type {Set<string>}
 */
const opened = new Set();

/**
 * @param {Id} id
 * @returns {{form: number, children: Id[]} | undefined}
 */
export function branch(id) {
  const node = graph.nodes[id];
  return typeof node === "string" ? undefined : { form: node[0], children: node.slice(1) };
}

/**
 * @param {Id} frame
 * @param {Term} inner
 * @returns {Term}
 */
function fill(frame, inner, holdsFocus = false) {
  const node = branch(frame);
  if (!node) return inner;
  const hole = node.children.indexOf(graph.hole);
  const children = node.children.map((child, at) => (at === hole ? inner : child));
  return { form: node.form, children, holdsFocus };
}

/**
 * A context is kept innermost frame first, as `□[f □][□ 1]`, and drawn as `f (□ 1)`.
 * @param {Id} id
 * @returns {Term | undefined}
 */
function turned(id) {
  /** @type {Term} */
  let filled = graph.hole;
  let rest = id;
  do {
    const node = branch(rest);
    if (node?.form !== INDEX) break;
    const [outer, frame] = node.children;
    const isContext = outer === graph.hole || branch(outer)?.form === INDEX;
    if (!isContext || !branch(frame)?.children.includes(graph.hole)) break;
    [rest, filled] = [outer, fill(frame, filled)];
  } while (!graph.names[rest]);
  if (rest === id) return branch(id);
  return rest === graph.hole ? filled : { form: INDEX, children: [rest, filled] };
}

/** Draws into one place of the page, which `where` identifies from step to step. */
class Pen {
  /**
   * @param {string} where
   * @param {number} nodes
   */
  constructor(where, nodes) {
    this.where = where;
    this.nodes = nodes;
    /** @type {Map<Id, number>} */
    this.uses = new Map();
  }

  /**
   * @param {ParentNode} parent
   * @param {Term} term
   * @param {Slot} slot
   * @param {number} level
   */
  draw(parent, term, slot, level) {
    if (typeof term === "number") {
      const [node, name] = [graph.nodes[term], graph.names[term]];
      if (typeof node === "string") parent.append(node);
      else if (name) parent.append(this.name(term, name));
      else this.draw(parent, turned(term) ?? term, slot, level);
    } else if ("mark" in term) {
      const mark = parent.appendChild(make("mark", term.mark));
      this.nodes = TERM_NODES;
      this.draw(mark, term.inner, slot, 0);
    } else if (!term.holdsFocus && (this.nodes-- <= 0 || level > LEVELS)) {
      parent.append(more("…", "Show this part", () => drawn(term, this.where, slot)));
    } else {
      const form = graph.forms[term.form];
      const isWrapped = form.level === 0 ? slot.followed : form.level < slot.lowest;
      const children = term.children.values();
      if (isWrapped) parent.append("(");
      for (const item of form.items) {
        if (typeof item === "string") {
          parent.append(item);
        } else {
          const followed = item.followed ?? (!isWrapped && slot.followed);
          const child = children.next().value ?? graph.hole;
          // Each frame gets its share, so that none crowds out the others.
          if (term.holdsFocus) this.nodes = FRAME_NODES;
          this.draw(parent, child, { ...item, followed }, term.holdsFocus ? 0 : level + 1);
        }
      }
      if (isWrapped) parent.append(")");
    }
  }

  /**
   * A name that opens in place.
   * @param {Id} id
   * @param {string} name
   */
  name(id, name) {
    // A real button would let a line break on each side of it, as in `t[s0]`.
    const button = Object.assign(make("span", "name", name), { role: "button", tabIndex: 0 });
    const box = make("span", "", button);
    this.uses.set(id, (this.uses.get(id) ?? 0) + 1);
    const where = `${this.where} ${name}#${this.uses.get(id)}`;
    const update = () => {
      const isOpen = opened.has(where);
      button.setAttribute("aria-expanded", String(isOpen));
      box.className = isOpen ? "open" : "";
      if (isOpen) box.append(make("span", "", " = ", drawn(turned(id) ?? id, where)));
      else button.nextSibling?.remove();
    };
    button.addEventListener("click", () => {
      if (!opened.delete(where)) opened.add(where);
      update();
    });
    button.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      button.click();
    });
    update();
    return box;
  }
}

/**
 * A button that gives way to what it stands for.
 * @param {string} text
 * @param {string} title
 * @param {() => HTMLElement} content
 * @param {Element} [whole] What is replaced, if that is more than the button.
 */
export function more(text, title, content, whole) {
  const button = make("button", "more", text);
  button.title = title;
  button.addEventListener("click", () => {
    const shown = content();
    (whole ?? button).replaceWith(shown);
    shown.tabIndex = -1;
    shown.focus({ preventScroll: true });
  });
  return button;
}

/**
 * @param {Term} term
 * @param {string} where
 */
export function drawn(term, where, slot = TOP, nodes = TERM_NODES) {
  const span = make("span", "");
  new Pen(where, nodes).draw(span, term, slot, 0);
  span.normalize();
  return span;
}

/**
 * @param {Term} term
 * @param {string} where
 */
export const drawnBriefly = (term, where) => drawn(term, where, TOP, FRAME_NODES);

/**
 * The frames of a context, innermost first.
 * @param {Id} context
 * @returns {Generator<Id>}
 */
function* frames(context) {
  for (let cell = run.cells[context]; cell; cell = run.cells[cell[0]]) {
    const [, , frame, ...saved] = cell;
    yield frame;
    for (const inner of saved) yield* frames(inner);
  }
}

/**
 * The focus of a calculus, marked, in the innermost of its frames.
 * @param {State} state
 * @param {string} mark
 * @returns {HTMLElement}
 */
export function closure(state, mark, shown = FRAMES) {
  const [focus, ...contexts] = state.parts.slice(0, 1 + run.layers);
  const all = contexts.flatMap((context) => [...frames(context)]);
  const inner = all.length > shown + 2 ? all.slice(0, shown) : all;
  /** @type {Term} */
  let term = mark ? { mark, inner: focus } : focus;
  for (const frame of inner) term = fill(frame, term, true);
  const span = drawn(term, mark);
  if (inner.length < all.length) {
    const text = `in ${thousands(all.length - inner.length)} more frames`;
    const button = more(text, "Show more frames", () => closure(state, mark, 4 * shown), span);
    button.disabled = shown >= MOST_FRAMES;
    span.append(" ", button);
  }
  return span;
}

/**
 * A component, marked unless `other` has it. Of a stack that is written out from its top, only
 * the entries above what the two share are marked.
 * @param {Id} id
 * @param {State} other
 * @param {string} mark
 * @returns {Term}
 */
function changed(id, other, mark) {
  const shared = new Set();
  for (const part of other.parts) {
    for (
      let rest = /** @type {Id | undefined} */ (part);
      rest !== undefined;
      rest = run.cells[rest]?.[0]
    )
      shared.add(rest);
  }
  /**
   * @param {Id} stack
   * @param {number} room
   * @returns {Term}
   */
  const marked = (stack, room) => {
    const [node, cell] = [branch(stack), run.cells[stack]];
    const isWritten = node && cell && node.form !== INDEX && !graph.names[stack];
    if (other.parts.includes(stack) || (shared.has(stack) && (isWritten || stack !== id)))
      return stack;
    if (!isWritten || room === 0 || node.children.length !== 2) return { mark, inner: stack };
    const children = node.children.map((child) =>
      child === cell[0] ? marked(child, room - 1) : { mark, inner: child },
    );
    return { form: node.form, children };
  };
  return marked(id, FRAMES);
}

/**
 * A machine's configuration, with what `other` does not have marked.
 * @param {State} state
 * @param {State | undefined} other
 * @param {string} mark
 */
export function configuration({ mode, parts }, other, mark) {
  const components = parts.flatMap((part, at) => {
    const term = other ? changed(part, other, mark) : part;
    const component = drawn(term, `${mark} ${mode.labels[at]}`);
    component.title = mode.labels[at];
    return at === 0 ? [component] : [", ", component];
  });
  if (parts.length === 1 && !mode.heading) return make("span", "", ...components);
  return make("span", "", mode.heading ?? "", run.angles[0], ...components, run.angles[1]);
}
