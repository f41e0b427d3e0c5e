// Builds elements. A string becomes a text node, never markup.

const SVG = "http://www.w3.org/2000/svg";
const FOCUSABLE = "a[href], button, input, select, textarea, summary, [tabindex]";

/** `h("a", {href, onclick}, ...children)`. Null, undefined and false are left out. */
export function h(tag, attributes, ...children) {
  return built(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return built(document.createElementNS(SVG, tag), attributes, children);
}

/** Replaces the children. The keyboard stays on the control with the same `data-key` or text. */
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) ? document.activeElement : null;
  parent.replaceChildren(...present(children));
  if (!focused || focused === document.activeElement) return parent;
  const controls = [...parent.querySelectorAll(FOCUSABLE)];
  const twin = controls.find((control) => identity(control) === identity(focused));
  if (!twin) parent.tabIndex = -1;
  (twin ?? parent).focus({ preventScroll: true });
  return parent;
}

function identity(control) {
  return control.dataset.key ?? `${control.tagName} ${control.getAttribute("href")} ${control.textContent}`;
}

function present(children) {
  return children.flat(Infinity).filter((child) => child != null && child !== false);
}

function built(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value == null || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    // The content security policy allows styles only through this interface.
    else if (name === "style") Object.entries(value).forEach((rule) => element.style.setProperty(...rule));
    else element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of present(children)) element.append(child);
  return element;
}
