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
