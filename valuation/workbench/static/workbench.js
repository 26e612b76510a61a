// What every page does.

import "./editing.js";
import { errand, holder, letScroll, refresh } from "./regions.js";
import { $, $$, complain, post, start, upload } from "./server.js";
import { positions } from "./what_if.js";

// A cookie has the token now, so it need not stay in view.
const address = new URL(location.href);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  const asked = { ...button?.dataset };
  if (asked.task) errand(button, () => start(asked.task, { ...positions(), ...asked }, JSON.stringify(asked)));
  else if (asked.post) post(asked.post, asked).then(({ go }) => location.assign(go), complain);
});

// The results are one page, which shows a chapter at a time.
function showPart(event) {
  const parts = $$(".part");
  if (!parts.length || (event?.type === "hashchange" && location.hash === "#main")) return;
  const chosen = parts.find((part) => `#${part.id}` === location.hash) ?? parts[0];
  for (const part of parts) part.hidden = part !== chosen;
  for (const link of $$(".side a")) link.ariaCurrent = link.hash === `#${chosen.id}` ? "page" : null;
  $("h1", chosen).parentElement.after($("[data-region=written]"));
  letScroll();
  if (event?.type === "hashchange") $("h1", chosen).focus();
  scrollTo(0, 0);
}
addEventListener("hashchange", showPart);
addEventListener("resize", letScroll);
holder?.addEventListener("filled", (event) => event.detail === "results" && showPart(event));

const form = $("#start");
if (form) {
  const census = $("#census");
  addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("dropping");
  });
  addEventListener("dragleave", () => form.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("dropping");
    if (event.dataTransfer.files.length) census.files = event.dataTransfer.files;
    $("#name").focus();
  });
  form.onsubmit = (event) => {
    event.preventDefault();
    const stated = Object.fromEntries(new FormData(form));
    errand($("button", form), async () => (await upload("/start", census.files[0], stated)).job);
  };
}

if (holder) refresh(positions());
