// Fetches the page again and again, searches while the visitor types, and says when the exporter is lost.
'use strict';

const PAUSE_MS = 2000;
const TIMEOUT_MS = 5000;
const STALE_MS = 10000;

const root = document.documentElement;
let freshAt = Date.now();
let underWay = new AbortController();
let timer = 0;

/**
 * Changes only what differs, which keeps the focus, the selection, the scroll position open details and the dialog.
 * @param {Node} shown
 * @param {Node} wanted
 */
function patch(shown, wanted) {
  if (shown.isEqualNode(wanted) || (shown instanceof Element && shown.hasAttribute('data-keep'))) return;
  if (!(shown instanceof Element && wanted instanceof Element) || shown.tagName !== wanted.tagName) {
    shown.parentNode?.replaceChild(wanted, shown);
    return;
  }
  for (const { name } of [...shown.attributes]) {
    if (name !== 'open' && !wanted.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  const old = [...shown.childNodes];
  for (const child of [...wanted.childNodes]) {
    const counterpart = old.shift();
    if (counterpart) patch(counterpart, child);
    else shown.append(child);
  }
  for (const child of old) child.remove();
}

function showLost() {
  root.classList.add('lost');
  document.title = `⚠ ${document.querySelector('#lost strong')?.textContent}`;
}

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Document | null>} null for a failure, or for a page that is not ours, such as a proxy's login form
 */
async function fetchPage(signal) {
  try {
    // fetch refuses a URL that holds a user and password, as the document's may.
    const response = await fetch(location.origin + location.pathname + location.search, { signal, cache: 'no-store' });
    const page = new DOMParser().parseFromString(await response.text(), 'text/html');
    return page.querySelector('.top #lost') ? page : null;
  } catch {
    return null;
  }
}

async function refresh() {
  clearTimeout(timer);
  underWay.abort();
  const mine = (underWay = new AbortController());
  const askedAt = Date.now();
  timer = setTimeout(() => mine.abort(), TIMEOUT_MS);
  const page = await fetchPage(mine.signal);
  if (mine !== underWay) return;
  clearTimeout(timer);
  timer = setTimeout(refresh, PAUSE_MS);
  if (!page) {
    showLost();
    return;
  }
  if (page.documentElement.dataset.assets !== root.dataset.assets) {
    // The exporter was upgraded or given tokens, and its new markup may need other style sheets and scripts.
    location.reload();
    return;
  }
  patch(document.body, page.body);
  document.title = page.title;
  freshAt = askedAt;
  root.classList.remove('lost');
  document.dispatchEvent(new Event('refreshed'));
}

// A phone that wakes, or a tab that returns, holds old values before any request has failed.
function checkAge() {
  if (!document.hidden && Math.abs(Date.now() - freshAt) > STALE_MS) showLost();
}

/** @param {Event} event */
function search(event) {
  if (!(event.target instanceof HTMLInputElement) || event.target.type !== 'search') return;
  const query = new URLSearchParams(location.search);
  query.set('q', event.target.value);
  query.delete('page');
  history.replaceState(null, '', `?${query}`);
  refresh();
}

document.addEventListener('input', search);
document.addEventListener('visibilitychange', () => {
  checkAge();
  if (!document.hidden) refresh();
});
setInterval(checkAge, 1000);
timer = setTimeout(refresh, PAUSE_MS);
root.classList.add('refreshing');
