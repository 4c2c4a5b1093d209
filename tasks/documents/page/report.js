"use strict";
// Starts the report: its controls, what Back brings back, and what is printed.

const MOST_ITEMS_PRINTED = 10000;
const bar = document.querySelector("nav");
const filters = columns.filter((column) => column.choices);
let printsList = false;

function remember() {
  const chosen = Object.fromEntries(filters.map((column) => [column.name, choiceIn(column)]));
  history.replaceState({ chosen, typed: byId("item-search").value }, "");
}

function recall() {
  const { chosen = {}, typed = "" } = history.state ?? {};
  for (const column of filters) {
    column.select.selectedIndex = 1 + column.choices.findIndex(([label]) => label === chosen[column.name]);
  }
  byId("item-search").value = typed;
  narrow();
}

columns.forEach(addColumn);
bar.hidden = false;
bar.addEventListener("input", narrow);
byId("item-filters").addEventListener("input", search);
for (const button of document.querySelectorAll("[data-turn]")) button.addEventListener("click", turnBy);
byId("unfold").addEventListener("click", ({ target }) => {
  const open = target.classList.toggle("pressed");
  for (const section of document.querySelectorAll(".section")) section.open = open;
  [target.textContent, target.dataset.fold] = [target.dataset.fold, target.textContent];
});
addEventListener("input", remember);
addEventListener("pageshow", ({ persisted }) => persisted && recall());
recall();

// A narrowed or filtered page prints its list, whole, and none of the fleet's sections.
byId("item-print").addEventListener("click", () => {
  printsList = true;
  print();
});
addEventListener("beforeprint", () => {
  printsList ||= list.isFiltered;
  document.body.classList.toggle("prints-list", printsList);
  if (printsList) showItems(0, MOST_ITEMS_PRINTED);
});
addEventListener("afterprint", () => {
  printsList = false;
  turnTo(list.page);
});
