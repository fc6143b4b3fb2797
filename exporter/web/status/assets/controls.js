// Signs a visitor in with a token, shows the buttons that it allows, and sends what they ask through the API.
'use strict';

/** @typedef {{name: string, may: string[], devices: string[] | null}} Rights */

const STORED_AS = `token ${location.pathname}`;
const dialog = /** @type {HTMLDialogElement} */ (document.querySelector('dialog'));
/** @param {string} selector */
const part = selector => /** @type {HTMLInputElement} */ (dialog.querySelector(selector));
/** @param {string} code */
const wordsFor = code => dialog.querySelector(`[data-code="${CSS.escape(code)}"]`)?.textContent;
const buttons = () => /** @type {HTMLElement[]} */ ([...document.querySelectorAll('.control')]);
// A token that has crossed the network in the clear is exposed, even if the exporter then refuses it.
const maySendToken = dialog.dataset.tokens === 'plain' || (dialog.dataset.tokens === 'secure' && isSecureContext);

let token = (maySendToken && (sessionStorage.getItem(STORED_AS) ?? localStorage.getItem(STORED_AS))) || '';
/** @type {Rights | null} */
let rights = null;
/** A copy of the pressed button's data, since a refresh may give the button to another unit. @type {DOMStringMap} */
let asked = {};

function showButtons() {
  document.documentElement.classList.toggle('signed-in', !!rights);
  for (const button of buttons()) {
    const { may = '', device = '' } = button.dataset;
    button.classList.toggle('allowed', !!rights?.may.includes(may) && (rights.devices?.includes(device) ?? true));
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<{ok: boolean, json: any} | null>} null if no answer of the exporter's came
 */
async function call(method, path, body) {
  try {
    const response = await fetch(new URL(path, location.origin + location.pathname), {
      method,
      body: JSON.stringify(body),
      headers: { Authorization: `Bearer ${token}` },
      cache: 'no-store',
      redirect: 'error',
    });
    if (response.status === 401) signOut();
    return { ok: response.ok, json: await response.json() };
  } catch {
    return null;
  }
}

function signOut() {
  token = '';
  rights = null;
  sessionStorage.removeItem(STORED_AS);
  localStorage.removeItem(STORED_AS);
  showButtons();
}

async function learnRights() {
  const answer = await call('GET', 'api/v1/token');
  if (answer?.ok) rights = answer.json;
  showButtons();
  return answer;
}

/**
 * @param {string} code
 * @param {string} [message]
 */
function say(code, message = '') {
  dialog.dataset.result = code;
  part('[role=status] strong').textContent = code && (wordsFor(code) ?? wordsFor('failed') ?? '');
  part('[role=status] small').textContent = message;
}

/** @param {string | undefined} form the fields to show; with none, there is nothing left to confirm */
function showFields(form) {
  for (const fields of dialog.querySelectorAll('fieldset')) {
    fields.disabled = fields.hidden = fields.dataset.form !== form;
  }
  part('#confirm').disabled = part('#confirm').hidden = !form;
}

/** @param {DOMStringMap} data */
function ask(data) {
  asked = { ...data };
  dialog.querySelector('form')?.reset();
  part('h2').textContent = data.title ?? '';
  part('.consequence').textContent = data.consequence ?? '';
  Object.assign(part('#number'), { value: data.value ?? '', min: data.min ?? '', max: data.max ?? '' });
  part('#reason').value = data.reason ?? '';
  for (const option of dialog.querySelectorAll('option')) option.disabled = Number(option.value) > Number(data.hours);
  const refused = data.form === 'token' && !maySendToken;
  showFields(refused ? undefined : data.form);
  say(refused ? 'plaintext' : '');
  dialog.showModal();
}

// Another unit may trip while a person reads the question.
function updateConsequence() {
  if (!dialog.open || part('#confirm').hidden) return;
  const pressed = buttons().find(({ dataset }) => dataset.path === asked.path && dataset.form === asked.form);
  if (pressed) part('.consequence').textContent = pressed.dataset.consequence ?? '';
}

async function signIn() {
  token = part('#token').value.trim();
  // No header can hold other characters, and no token does.
  if (!/^[ -~]+$/.test(token)) return say('unauthorized');
  const answer = await learnRights();
  if (!answer?.ok) return say(answer?.json.error ?? 'no_answer');
  (part('#stay').checked ? localStorage : sessionStorage).setItem(STORED_AS, token);
  part('#token').value = '';
  dialog.close();
}

async function send() {
  const mine = asked;
  const { form = '', path = '', may } = mine;
  const bodies = new Map(Object.entries({
    start: { value: true },
    stop: { value: false },
    number: { value: Number(part('#number').value) },
    suppress: { reason: part('#reason').value, duration: `${part('#hours').value}h` },
  }));
  showFields(undefined);
  say('waiting');
  const answer = await call(form === 'end' ? 'DELETE' : 'PUT', path, bodies.get(form));
  // The result of a write is never dropped, even if its dialog was closed meanwhile.
  if (asked !== mine || !dialog.open) {
    dialog.close();
    ask({ title: mine.title });
  }
  part('.consequence').textContent = '';
  const { result, error, message, warning } = answer?.json ?? {};
  const code = answer?.ok && may === 'suppress' ? 'done' : error ?? result ?? 'failed';
  if (!answer) say(may === 'write' ? 'unknown' : 'no_answer');
  else say(code, [message, warning].filter(Boolean).join('; '));
}

dialog.addEventListener('submit', event => {
  event.preventDefault();
  if (asked.form === 'token') signIn();
  else send();
});

document.addEventListener('click', ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return;
  if (target.id === 'close') dialog.close();
  if (target.id === 'sign-in') ask({ form: 'token', title: wordsFor('sign_in') ?? '' });
  if (target.id === 'sign-out') signOut();
  if (target.matches('.control.allowed')) ask(target.dataset);
});

document.addEventListener('refreshed', () => {
  if (token && !rights && !dialog.open) learnRights();
  showButtons();
  updateConsequence();
});
if (token) learnRights();
