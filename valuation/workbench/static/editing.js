// Changing the plan. Changes are sent one after another, each on the version that the last one left.

import { holder, refresh } from "./regions.js";
import { $, $$, complain, page, post, upload } from "./server.js";

let queue = Promise.resolve();
let waiting = 0;
let typing;
let reshaped = false;
let leaving = false;

// The results and the what-ifs have neither, but may offer a cure that changes the plan.
const [status, undo] = [$("#saved") ?? {}, $("#undo") ?? {}];

function save(address, asked, then) {
  waiting += 1;
  status.textContent = "Saving…";
  queue = queue.then(async () => {
    try {
      const saved = await post(address, { ...asked, version: page.version });
      page.version = saved.version;
      undo.disabled = !saved.can_undo;
      status.textContent = "Saved";
      $("#refusal").replaceChildren();
      waiting -= 1;
      then(saved);
      return true;
    } catch (error) {
      waiting -= 1;
      status.textContent = "Not saved";
      complain(error);
      return false;
    }
  });
}

const askedBy = (control, text) => ({ text, ...control.dataset, keys: JSON.parse(control.dataset.keys) });

function edit(control, text) {
  clearTimeout(typing);
  const asked = askedBy(control, text);
  const inForms = holder.dataset.job === "trial";
  const isBox = control.matches("textarea, select");
  save("/edit", asked, (saved) => {
    // The form is drawn again once all that was asked for has been saved.
    reshaped ||= !$("#saved") || (inForms && (saved.reload || !isBox));
    if (reshaped && !waiting) {
      const named = control.matches("form") ? `.${text.trim()}` : "";
      const key = control.closest("[data-key]")?.dataset.key;
      if (named && ["tiers", "groups"].includes(key)) {
        return location.assign(`/plan?${new URLSearchParams({ plan: page.plan, key: key + named })}`);
      }
      const next = isBox && document.activeElement.closest("[data-key]")?.dataset.key;
      if (leaving) return;
      sessionStorage.setItem("focus", next || (key ?? "") + named);
      return location.reload();
    }
    for (let part = control; (part = part.parentElement?.closest("[data-key]:not(.form)")); ) {
      $(":scope > :is(label, legend) .example", part)?.remove();
    }
    if (!waiting) refresh();
  });
}

// The nearest thing in the form to a key: itself, or else the table that holds it.
function nearest(key) {
  const holds = (own) => own && key.startsWith(own) && /^([.[]|$)/.test(key.slice(own.length));
  return $$("[data-key]:not(.form)").filter((each) => holds(each.dataset.key)).at(-1);
}

function reveal(key) {
  const part = nearest(key);
  if (!part) return;
  for (let fold = part; (fold = fold.parentElement.closest("details")); ) fold.open = true;
  const entry = $(":scope > fieldset:last-of-type", part) && !$(":scope > .field", part) ? $(":scope > fieldset:last-of-type", part) : part;
  ($("textarea, select, input", entry) ?? $("button", entry))?.focus();
  part.scrollIntoView({ block: "nearest" });
}

function markFields() {
  for (const verdict of $$(".verdict")) verdict.replaceChildren();
  for (const box of $$(".form [aria-invalid]")) box.removeAttribute("aria-invalid");
  for (const item of $$(".checks [data-about]")) {
    const part = nearest(item.dataset.about);
    if (!part) continue;
    const isDoubt = item.closest(".doubts");
    const said = Object.assign(document.createElement("p"), { className: isDoubt ? "doubt" : "fault" });
    said.textContent = $(".what", item).textContent;
    $(".verdict", part).append(said);
    if (!isDoubt && part.matches(".field")) $("textarea, select", part)?.setAttribute("aria-invalid", "true");
  }
}

// A box grows with its text, and says what a fraction comes to.
function fit(box) {
  const text = box.value.trim();
  box.classList.toggle("formula", text.startsWith("="));
  box.nextElementSibling.textContent = /^-?0?\.\d*[1-9]\d*$/.test(text) ? `${Number((text * 100).toFixed(8))}%` : "";
  if (!box.offsetParent) return;
  box.style.height = "";
  if (box.scrollHeight > box.clientHeight + 2) box.style.height = `${box.scrollHeight + 2}px`;
}

const fitAll = () => $$(".field textarea").forEach(fit);

function chooseFile(box) {
  const chooser = Object.assign(document.createElement("input"), { type: "file" });
  chooser.onchange = async () => {
    try {
      box.value = (await upload("/upload", chooser.files[0], { plan: page.plan })).name;
      sessionStorage.setItem("focus", box.closest("[data-key]").dataset.key);
      save("/edit", askedBy(box, box.value), () => location.reload());
    } catch (error) {
      complain(error);
    }
  };
  chooser.click();
}

document.addEventListener("change", ({ target }) => target.dataset.do && edit(target, target.value));

document.addEventListener("input", ({ target }) => {
  if (!target.matches(".field textarea")) return;
  fit(target);
  clearTimeout(typing);
  typing = setTimeout(() => refresh({ typed: askedBy(target, target.value) }), 450);
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.shiftKey && event.target.matches(".field textarea")) {
    event.preventDefault();
    event.target.blur();
    event.target.focus();
  } else if (event.key === "s" && (event.ctrlKey || event.metaKey) && $("#text button")) {
    event.preventDefault();
    $("#text").requestSubmit();
  }
});

document.addEventListener("click", async (event) => {
  const control = event.target.closest("button, a");
  if (control?.dataset.do) edit(control, "");
  else if (control?.dataset.upload) chooseFile(document.getElementById(control.dataset.upload));
  else if (control?.id === "undo") save("/undo", { file: page.file }, () => location.reload());
  else if (control?.href && waiting) {
    event.preventDefault();
    leaving = true;
    if (await queue) location.assign(control.href);
    leaving = false;
  }
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.do) edit(form, form.elements.text.value);
  else if (form.id === "answers") {
    const answers = $$("[data-question]").map((box) => ({ ...JSON.parse(box.dataset.question), answer: box.value }));
    save("/edit", { do: "answers", answers }, () => refresh());
  } else if (form.id === "text") {
    const text = $("#content").value;
    save("/text", { file: page.file, text }, () => {
      $("#content").defaultValue = text;
      refresh();
    });
  } else return;
  event.preventDefault();
});

addEventListener("beforeunload", (event) => {
  if (waiting || $("#content")?.value !== $("#content")?.defaultValue) event.preventDefault();
});

document.addEventListener("toggle", fitAll, true);
holder?.addEventListener("filled", markFields);
fitAll();
reveal(sessionStorage.getItem("focus") ?? new URLSearchParams(location.search).get("key") ?? "");
sessionStorage.removeItem("focus");
