// Talking to the server. All HTML comes from it, escaped; nothing here builds any from text.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];
export const page = document.body.dataset;

const TAB = Math.random().toString(36).slice(2);
const GONE = "The workbench does not answer. If it was stopped, start it again and open the address that it prints.";

export class Refusal extends Error {
  constructor(message, html = "") {
    super(message);
    this.html = html;
  }
}

async function ask(address, options) {
  let reply;
  try {
    reply = await fetch(address, options);
  } catch {
    throw new Refusal(GONE);
  }
  if (!reply.headers.get("Content-Type")?.includes("json")) throw new Refusal(await reply.text());
  const answer = await reply.json();
  if (!reply.ok) throw new Refusal("", answer.problems);
  return answer;
}

export function post(address, asked = {}) {
  const headers = { "X-Workbench": "1", "Content-Type": "application/json" };
  return ask(address, { method: "POST", headers, body: JSON.stringify({ plan: page.plan, ...asked }) });
}

export async function upload(address, file, asked) {
  if (file.size > page.largestUpload) {
    throw new Refusal(`An upload may be ${page.largestUpload / 1e6} MB at most. Copy the file into the folder instead.`);
  }
  const query = new URLSearchParams({ ...asked, filename: file.name });
  return ask(`${address}?${query}`, { method: "POST", headers: { "X-Workbench": "1" }, body: file });
}

export function complain(error) {
  const box = $("#refusal");
  if (error.html) box.innerHTML = error.html;
  else box.replaceChildren(Object.assign(document.createElement("p"), { textContent: error.message }));
  box.append(Object.assign(document.createElement("button"), { textContent: "Close", onclick: () => box.replaceChildren() }));
}

export async function start(task, asked, slot = task) {
  return (await post("/jobs", { ...asked, task, slot: `${TAB} ${slot}` })).job;
}

// Shows a job's progress with a button to cancel it, hands on what it has to show, and returns its last event.
export async function follow(job, show, wanted = () => true) {
  const bar = $("#job").content.firstElementChild.cloneNode(true);
  const [label, meter, cancel] = bar.children;
  label.textContent = "Starting";
  cancel.onclick = () => post(`/jobs/${job}/cancel`).catch(complain);
  const timer = setTimeout(() => wanted() && $("#working").append(bar), 700);
  try {
    for (let seen = 0; ; ) {
      for (const event of (await ask(`/jobs/${job}?seen=${seen}`)).events) {
        seen += 1;
        if (!wanted()) return { done: "replaced" };
        if (event.done) return event;
        if (event.label) label.textContent = event.label;
        if (event.share) meter.value = event.share;
        else meter.removeAttribute("value");
        show(event);
      }
    }
  } finally {
    clearTimeout(timer);
    bar.remove();
  }
}
