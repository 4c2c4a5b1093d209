"use strict";

// The stamp stands in the margin of every printed sheet.
document.documentElement.style.setProperty("--stamp", JSON.stringify(document.querySelector("footer").textContent));

let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint = document.querySelectorAll("details.section:not([open])");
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
