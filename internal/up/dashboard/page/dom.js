// Small helpers for building the page. Text only ever goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(made, attributes);
  made.append(...children);
  return made;
}

export function setAttributes(target, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (target.getAttribute(name) !== String(value)) target.setAttribute(name, value);
  }
}

// setText leaves unchanged text alone, so that a screen reader does not read it again.
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

// classes("a", {b: true, c: false}) is "a b".
export function classes(always, sometimes) {
  return [always, ...Object.keys(sometimes).filter((name) => sometimes[name])].join(" ");
}

// fromTemplate returns a copy of a template as `root`, and each of its elements that has a data-part under that name.
export function fromTemplate(id) {
  const parts = { root: byId(id).content.firstElementChild.cloneNode(true) };
  for (const part of parts.root.querySelectorAll("[data-part]")) parts[part.dataset.part] = part;
  return parts;
}

// fillBar divides a bar among some {kind, bytes}.
export function fillBar(bar, shares) {
  bar.replaceChildren(...shares.filter((share) => share.bytes > 0).map((share) => {
    const piece = element("span", share.kind);
    piece.style.flexGrow = share.bytes;
    return piece;
  }));
}

// fillList shows the first few entries, and says how many more there are.
export function fillList(target, entries, itemOf, most) {
  const items = entries.slice(0, most).map(itemOf);
  if (entries.length > most) items.push(element("li", "", `and ${entries.length - most} more`));
  target.replaceChildren(...items);
}
