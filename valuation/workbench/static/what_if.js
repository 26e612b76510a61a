// The levers of a what-if.

import { outdate, refresh } from "./regions.js";
import { $, $$, complain, post } from "./server.js";

const boxes = $$("[data-lever]");
const sliderOf = (box) => $("[type=range]", box.parentElement) ?? {};
const isMoved = (box) => ![box.dataset.base, ""].includes(box.value.trim()) && parseFloat(box.value) !== parseFloat(box.dataset.base);
let pause;

export function positions() {
  if (!$("#levers")) return {};
  return { levers: Object.fromEntries(boxes.map((box) => [box.dataset.lever, box.value])), other: $("#other").value };
}

// The heading says what has been moved, for those who see only the screen.
function describe() {
  for (const box of boxes) box.parentElement.classList.toggle("moved", isMoved(box));
  const moved = boxes.filter(isMoved).map((box) => `${box.ariaLabel.replace(/, \w+: (.*)/, " ($1)")} ${box.value.replace("%", "").replace("_", " ")}${box.nextElementSibling.textContent}`);
  const said = [...moved, $("#other").value.trim()].filter(Boolean).join(" · ");
  $("#moved").textContent = said ? ` ${said}` : " Move anything on the left.";
}

function revalue(after) {
  describe();
  outdate();
  clearTimeout(pause);
  pause = setTimeout(() => refresh(positions()), after);
}

if ($("#levers")) {
  describe();
  $("#levers").addEventListener("input", ({ target }) => {
    if (target.type === "range") $("[data-lever]", target.parentElement).value = target.value;
    else if (target.dataset.lever) sliderOf(target).value = target.value;
    revalue(target.matches("select, [type=range]") ? 120 : target.dataset.lever ? 400 : 900);
  });
  $("#levers").addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    revalue(0);
  });
  $("#reset").onclick = () => {
    for (const box of boxes) box.value = sliderOf(box).value = box.dataset.base;
    $("#other").value = "";
    revalue(0);
  };
  $("#keep").onsubmit = (event) => {
    event.preventDefault();
    post("/keep", { ...positions(), name: event.target.elements.name.value }).then(({ go }) => location.assign(go), complain);
  };
}
