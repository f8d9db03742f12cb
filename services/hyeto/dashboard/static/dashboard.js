// Keeps the parts of a page that are marked data-live up to date. Forms lie outside them, and the sort and
// the filters are in the address, so a refresh loses neither. Every page also works without this script.
"use strict";

const REFRESH_MS = 1000 * (document.querySelector("[data-refresh-s]")?.dataset.refreshS ?? 15);
const PATIENCE_MS = 30000;
const TYPING_MS = 200;

const banner = document.getElementById("stale");
const waitsForStats = document.querySelector("[data-retry]") !== null;
const live = () => [...document.querySelectorAll("[data-live]")];
const shown = new Map(live().map((part) => [part.id, part.outerHTML]));
let timer;
let latest = 0;
let freshAt = Date.now();

async function refresh() {
  clearTimeout(timer);
  const turn = ++latest;
  let problem = "";
  let page;
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(PATIENCE_MS) });
    page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (waitsForStats && response.status !== 503) return location.reload();
    if (response.redirected) problem = "You are no longer signed in: reload the page to sign in.";
    else if (!response.ok) problem = page.getElementById("problem")?.textContent ?? `The answer was ${response.status}.`;
    else if (!page.getElementById("as-of")) problem = "Something other than the dashboard answered.";
  } catch {
    problem = "The dashboard does not answer.";
  }
  if (turn !== latest) return;
  if (!problem) show(page);
  if (!waitsForStats) sayStale(problem);
  timer = setTimeout(tick, REFRESH_MS);
}

function tick() {
  if (!document.hidden) refresh();
}

function sayStale(problem) {
  const asOf = document.getElementById("as-of").textContent;
  banner.textContent = problem && `Out of date: this shows ${asOf} UTC. ${problem}`;
  banner.hidden = !problem;
  document.body.classList.toggle("stale", Boolean(problem));
}

function show(page) {
  const { scrollX, scrollY } = window;
  for (const part of live()) {
    const fresh = page.getElementById(part.id);
    if (fresh && fresh.outerHTML !== shown.get(part.id)) {
      shown.set(part.id, fresh.outerHTML);
      replace(part, fresh);
    }
  }
  window.scrollTo(scrollX, scrollY);
  document.title = page.title;
  document.getElementById("as-of").textContent = page.getElementById("as-of").textContent;
  freshAt = Date.now();
  compareVersions();
}

function replace(part, fresh) {
  const scrolled = [...part.querySelectorAll(".scroll[id]")].map((box) => [box.id, box.scrollLeft, box.scrollTop]);
  const focused = part.contains(document.activeElement) ? document.activeElement : null;
  part.replaceWith(fresh);
  for (const [id, left, top] of scrolled) document.getElementById(id)?.scrollTo(left, top);
  const same = (other) => (focused.id ? other.id === focused.id : other.href === focused.href);
  if (focused) [...fresh.querySelectorAll("a:not([tabindex]), [id]")].find(same)?.focus({ preventScroll: true });
}

// A decision carries the version of the rain that its maker saw. Only they may move it on.
const changed = document.getElementById("changed");

function compareVersions() {
  if (changed) changed.hidden = changed.closest("form").elements.version.value === currentVersion();
}

function currentVersion() {
  return document.getElementById("case").dataset.version;
}

changed?.querySelector("button").addEventListener("click", () => {
  changed.closest("form").elements.version.value = currentVersion();
  compareVersions();
});

// Without tokens each decision needs a name, which the tab remembers from one event to the next.
const who = document.querySelector("input[name=who]");
if (who) {
  who.value ||= sessionStorage.getItem("who") ?? "";
  who.addEventListener("input", () => sessionStorage.setItem("who", who.value));
}

// Filters and links that only change the live parts need no new page.
function go(address) {
  history.replaceState(null, "", address);
  refresh();
}

for (const form of document.querySelectorAll("form[data-filter]")) {
  let typing;
  const apply = () => {
    const address = new URL(location.href);
    address.searchParams.delete("page");
    for (const [name, value] of new FormData(form)) {
      if (value) address.searchParams.set(name, value);
      else address.searchParams.delete(name);
    }
    go(address);
  };
  form.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(apply, TYPING_MS);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    apply();
  });
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-view]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.dataset.view) document.getElementById(link.dataset.view).scrollIntoView();
  go(link.href);
});

if (waitsForStats || shown.size) {
  timer = setTimeout(tick, REFRESH_MS);
  // A hidden tab asks nothing, so what it holds is old when it comes back.
  document.addEventListener("visibilitychange", () => {
    if (document.hidden) return;
    if (!waitsForStats && Date.now() - freshAt > 2 * REFRESH_MS) sayStale("Updating.");
    refresh();
  });
}
