// The parts of a page that jobs fill in.

import { $, $$, Refusal, complain, follow, start } from "./server.js";

export const holder = $("[data-job]");
let latest = 0;

export function show(event) {
  for (const [name, html] of Object.entries(event.regions ?? {})) {
    const region = $(`[data-region="${name}"]`);
    const focused = region.contains(document.activeElement) && document.activeElement.id;
    region.innerHTML = html;
    region.removeAttribute("aria-busy");
    if (focused) document.getElementById(focused)?.focus();
    holder.dispatchEvent(new CustomEvent("filled", { detail: name }));
  }
  if (event.regions) letScroll();
  if (event.download) Object.assign(document.createElement("a"), { href: event.download, download: "" }).click();
  if (event.go) location.assign(event.go);
  if (event.reload) location.reload();
}

// A table that is wider than its place can be scrolled from the keyboard.
export function letScroll() {
  for (const box of $$(".exhibit, .scrolls")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}

// What is on the page is out of date from this moment, whatever is still on its way.
export function outdate() {
  for (const region of $$("[data-region]:not([data-apart])")) region.setAttribute("aria-busy", "true");
  holder.dataset.state = "working";
  return ++latest;
}

export async function refresh(more = {}) {
  const turn = outdate();
  const wanted = () => turn === latest;
  let end;
  try {
    const job = await start(holder.dataset.job, { ...JSON.parse(holder.dataset.arguments ?? "{}"), ...more });
    $("[data-problems]").replaceChildren();
    end = await follow(job, show, wanted);
  } catch (error) {
    end = { done: "failed", problems: error.html, message: error.message };
  }
  if (!wanted()) return;
  holder.dataset.state = end.done;
  // No figure stays in view that is not the answer to what the page now asks.
  for (const region of $$("[aria-busy]")) {
    region.replaceChildren();
    region.removeAttribute("aria-busy");
  }
  const box = $("[data-problems]");
  if (end.problems) box.innerHTML = end.problems;
  else if (end.done !== "finished") {
    const note = Object.assign(document.createElement("p"), { textContent: `${end.message ?? "The work was cancelled."} ` });
    note.append(Object.assign(document.createElement("button"), { textContent: "Start again", onclick: () => refresh(more) }));
    box.replaceChildren(note);
  }
}

// Work that a button asks for, such as a download.
export async function errand(button, started) {
  if (button.getAttribute("aria-disabled")) return;
  button.setAttribute("aria-disabled", "true");
  $("#refusal").replaceChildren();
  try {
    const end = await follow(await started(), show);
    if (end.problems || end.message) throw new Refusal(end.message, end.problems);
  } catch (error) {
    complain(error);
  } finally {
    button.removeAttribute("aria-disabled");
  }
}
