"use strict";
// The list of items: filters, search, order and pages. items.py describes its columns.

const PAGE_SIZE = 25;
const byId = (id) => document.getElementById(id);
const { columns, cells, types, texts, years } = JSON.parse(byId("data").textContent);
const language = document.documentElement.lang;
const everyItem = Uint32Array.from(columns[0].codes.keys());
const ids = columns.find((column) => column.name === "item_id");
// "Depot 2" comes before "Depot 10".
const naturally = new Intl.Collator(language, { numeric: true }).compare;
const list = { order: everyItem, found: everyItem, page: 0 };

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function filled(text, ...values) {
  return text.replace(/#(\d)/g, (_, place) => values[place - 1].toLocaleString(language));
}

function fold(text) {
  return text.toLowerCase().replaceAll("ё", "е");
}

function folded(column) {
  return (column.folded ??= column.texts.map(fold));
}

function holding(word) {
  const hits = columns.map((column) => folded(column).map((text) => text.includes(word)));
  return (item) => columns.some((column, at) => hits[at][column.codes[item]]);
}

// The label of what is chosen in a column's filter, if anything is.
function choiceIn(column) {
  return column.select?.value ? column.choices[column.select.value][0] : undefined;
}

function passing(column, label) {
  const codes = new Set(column.choices.find(([own]) => own === label)?.[1]);
  return (item) => codes.has(column.codes[item]);
}

// The item of the very id comes first, then those whose id begins with a word or holds it.
function bestFirst(items, typed, words) {
  const bare = (id) => id.replace(/^0+(?=.)/, "");
  const ranks = folded(ids).map((id) => {
    if (id === typed) return 0;
    if (words.some((word) => bare(id) === bare(word))) return 1;
    if (words.some((word) => id.startsWith(word))) return 2;
    return words.some((word) => id.includes(word)) ? 3 : 4;
  });
  return [0, 1, 2, 3, 4].flatMap((rank) => [...items.filter((item) => ranks[ids.codes[item]] === rank)]);
}

function search() {
  const chosen = columns.filter(choiceIn);
  const typed = byId("item-search").value.trim();
  const words = fold(typed).split(/\s+/).filter(Boolean);
  const tests = [...chosen.map((column) => passing(column, choiceIn(column))), ...words.map(holding)];
  list.found = tests.reduce((items, test) => items.filter(test), list.order);
  if (typed && list.order === everyItem) list.found = bestFirst(list.found, fold(typed), words);
  const named = chosen.map((column) => `${column.heading}: ${choiceIn(column)}`);
  if (typed) named.push(`${byId("item-search").parentNode.textContent}: ${typed}`);
  list.isFiltered = named.length > 0;
  byId("item-filter").textContent = list.isFiltered ? filled(texts.filter, named.join("; ")) : texts.unfiltered;
  turnTo(0);
}

// Each code's place in the column's order.
function placesIn(column) {
  const codes = [...column.texts.keys()];
  if (!column.natural) return codes;
  const places = [];
  codes.sort((a, b) => naturally(column.texts[a], column.texts[b])).forEach((code, at) => (places[code] = at));
  return places;
}

function sortBy(column, heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const { codes } = column;
  const places = (column.places ??= placesIn(column));
  list.order = everyItem.slice().sort((a, b) => direction * (places[codes[a]] - places[codes[b]]) || a - b);
  search();
}

function showItems(first, most) {
  const shown = list.found.slice(first, first + most);
  const body = byId("item-table").tBodies[0];
  body.replaceChildren();
  for (const item of shown) {
    const row = add(body, "tr");
    for (const column of columns) {
      const [main, ...remark] = column.texts[column.codes[item]].split("\n");
      const cell = add(row, "td", column.number ? main : "");
      if (column.number) continue;
      cell.className = column.main ? "text main" : "text";
      add(cell, "span", main);
      if (remark.length) add(cell, "small", remark.join("\n"));
    }
  }
  const count = filled(texts.count, first + 1, first + shown.length, list.found.length);
  byId("item-count").textContent = shown.length ? count : texts.none;
}

function hasPage(page) {
  return page >= 0 && page * PAGE_SIZE < list.found.length;
}

function turnTo(page) {
  list.page = page;
  showItems(page * PAGE_SIZE, PAGE_SIZE);
  // Not `disabled`, which would take the focus from the button.
  for (const button of document.querySelectorAll("[data-turn]")) {
    button.setAttribute("aria-disabled", !hasPage(page + Number(button.dataset.turn)));
  }
}

// A new page is read from its top, so the buttons below the list hand over to those above it.
function turnBy({ target }) {
  const page = list.page + Number(target.dataset.turn);
  if (!hasPage(page)) return;
  turnTo(page);
  byId("item-pages").querySelector(`[data-turn="${target.dataset.turn}"]`).focus({ preventScroll: true });
  byId("item-pages").scrollIntoView({ block: "start" });
}

function addColumn(column) {
  const heading = add(byId("item-table").tHead.rows[0], "th");
  if (!column.number) heading.className = column.main ? "text main" : "text";
  heading.dataset.heading = column.heading;
  add(heading, "button", column.heading).addEventListener("click", () => sortBy(column, heading));
  if (!column.choices) return;
  if (column.natural) column.choices.sort(([a], [b]) => naturally(a, b));
  column.select = column.narrows
    ? byId(`narrow-${column.name}`)
    : add(add(byId("item-filters"), "label", column.heading), "select");
  column.select.name = column.name;
  // Or a browser would put back a choice without telling the script.
  column.select.autocomplete = "off";
  column.select.add(new Option(texts.any, ""));
  column.choices.forEach(([label], at) => column.select.add(new Option(label, at)));
}
