"use strict";

const PAGE_SIZE = 25;
const MOST_TYPES_PRINTED = 30;
const byId = (id) => document.getElementById(id);

// Each column has its distinct `texts` in sorted order, and per item a place among them: `codes`.
const columns = JSON.parse(byId("item-data").textContent);
const everyItem = Uint32Array.from(columns[0].codes.keys());
const list = { order: everyItem, found: everyItem, page: 0 };

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function fold(text) {
  return text.toLowerCase().replaceAll("ё", "е");
}

function holding(word) {
  const hits = columns.map((column) => {
    column.folded ??= column.texts.map(fold);
    return column.folded.map((text) => text.includes(word));
  });
  return (item) => columns.some((column, at) => hits[at][column.codes[item]]);
}

function search() {
  const chosen = columns.filter((column) => column.select?.value);
  const tests = [
    ...chosen.map((column) => {
      const code = Number(column.select.value);
      return (item) => column.codes[item] === code;
    }),
    ...fold(byId("item-search").value).split(/\s+/).filter(Boolean).map(holding),
  ];
  list.found = tests.reduce((items, test) => items.filter(test), list.order);
  turnTo(0);
}

function sortBy(column, heading) {
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.children) other.ariaSort = null;
  heading.ariaSort = direction > 0 ? "ascending" : "descending";
  list.order = everyItem.slice().sort((a, b) => direction * (column.codes[a] - column.codes[b]) || a - b);
  search();
}

function turnTo(page) {
  const first = page * PAGE_SIZE;
  const shown = list.found.subarray(first, first + PAGE_SIZE);
  const body = byId("item-table").tBodies[0];
  body.replaceChildren();
  for (const item of shown) {
    const row = add(body, "tr");
    for (const column of columns) {
      const [main, ...remark] = column.texts[column.codes[item]].split("\n");
      const cell = add(row, "td", column.number ? main : "");
      if (column.number) continue;
      cell.className = "text";
      add(cell, "span", main);
      if (remark.length) add(cell, "small", remark.join("\n"));
    }
  }
  list.page = page;
  const counts = [first + 1, first + shown.length, list.found.length];
  const local = (_, place) => counts[place - 1].toLocaleString(document.documentElement.lang);
  const { some, none } = byId("item-count").dataset;
  byId("item-count").textContent = shown.length ? some.replace(/#(\d)/g, local) : none;
  byId("item-previous").disabled = page === 0;
  byId("item-next").disabled = first + PAGE_SIZE >= list.found.length;
}

for (const column of columns) {
  const heading = add(byId("item-table").tHead.rows[0], "th");
  if (!column.number) heading.className = "text";
  add(heading, "button", column.heading).addEventListener("click", () => sortBy(column, heading));
  if (column.filter) {
    column.select = add(add(byId("item-filters"), "label", column.heading), "select");
    column.select.add(new Option(byId("item-filters").dataset.any, ""));
    column.texts.forEach((text, code) => column.select.add(new Option(text.replace("\n", ": "), code)));
  }
}
byId("item-filters").addEventListener("input", search);
byId("item-previous").addEventListener("click", () => turnTo(list.page - 1));
byId("item-next").addEventListener("click", () => turnTo(list.page + 1));
turnTo(0);

// The stamp stands in the margin of every printed sheet.
document.documentElement.style.setProperty("--stamp", JSON.stringify(document.querySelector("footer").textContent));

let openedForPrint = [];
addEventListener("beforeprint", () => {
  const types = [...document.querySelectorAll("details.type")];
  openedForPrint = types.length <= MOST_TYPES_PRINTED ? types.filter((type) => !type.open) : [];
  for (const type of openedForPrint) type.open = true;
});
addEventListener("afterprint", () => {
  for (const type of openedForPrint) type.open = false;
});
