// Builds elements. Users' text reaches a page only so: as text nodes, never as markup.

const isAttribute = (name) => name.includes("-") || ["role", "list", "form"].includes(name);

/** Children may be nested in arrays. Those that are false, null or undefined are left out. */
export const shownOf = (children) =>
  children.flat(Infinity).filter((child) => child != null && child !== false);

/** `properties` are those of the DOM, and attributes such as `role`, `aria-label` and `data-key`. */
export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  node.append(...shownOf(children));
  for (const [name, value] of Object.entries(properties)) {
    if (value == null) continue;
    if (isAttribute(name)) node.setAttribute(name, value);
    else node[name] = value;
  }
  return node;
}
