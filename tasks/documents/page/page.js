"use strict";

const MOST_TYPES_PRINTED = 30;

// The stamp stands in the margin of every printed sheet.
document.documentElement.style.setProperty("--stamp", JSON.stringify(document.querySelector("footer").textContent));

let openedForPrint = [];
addEventListener("beforeprint", () => {
  const few = document.querySelectorAll(".type").length <= MOST_TYPES_PRINTED;
  openedForPrint = document.querySelectorAll(`details:is(.section${few ? ", .type" : ""}):not([open])`);
  for (const each of openedForPrint) each.open = true;
});
addEventListener("afterprint", () => {
  for (const each of openedForPrint) each.open = false;
});

// A table that is wider than its place says so.
const widths = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    const box = target.closest(".scroll");
    box.previousElementSibling.hidden = box.scrollWidth <= box.clientWidth + 1;
  }
});
for (const each of document.querySelectorAll(".scroll, .scroll > table")) widths.observe(each);
