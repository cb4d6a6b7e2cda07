"use strict";
// Makes the nodes of the page. Text from a file only ever enters it as text nodes and attributes.

const byId = (id) => document.getElementById(id);
const formatted = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${formatted(number)} ${noun}${number === 1 ? "" : "s"}`;

function html(name, className, ...children) {
  const node = document.createElement(name);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function svgElement(name, attributes = {}, ...children) {
  const node = document.createElementNS(byId("plan").namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children);
  return node;
}

function button(className, onClick, ...children) {
  const node = html("button", className, ...children);
  node.addEventListener("click", onClick);
  return node;
}

/** Lists the first items, and then a button such as "and 12 more" that lists further ones. */
function shortList(items, most, render) {
  const list = html("ul", "");
  const extend = (from, to) => {
    list.append(...items.slice(from, to).map((item) => html("li", "", ...render(item))));
    if (items.length <= to) return;
    const more = html("li", "", button("link", () => {
      more.remove();
      extend(to, to + 100);
      list.children[to].firstChild.focus();
    }, `and ${formatted(items.length - to)} more`));
    list.append(more);
  };
  extend(0, most);
  return list;
}
