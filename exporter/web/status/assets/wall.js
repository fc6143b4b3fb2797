// Sets each of the wall's boxes in smaller type until its text fits, so that none is cut, whatever the names and fonts.
'use strict';

// A name of more than two lines gives way first, so that the unit's condition and reading stay large.
function fitNames() {
  for (const name of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll('.tile h2'))) {
    name.style.removeProperty('font-size');
    const lines = () => Math.round(name.offsetHeight / parseFloat(getComputedStyle(name).lineHeight));
    for (let size = 1.3; size > 0.95 && lines() > 2; size -= 0.1) name.style.fontSize = `${size}em`;
  }
}

function fitText() {
  const boxes = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll('.fit'));
  for (const box of boxes) box.style.removeProperty('font-size');
  fitNames();
  for (const box of boxes) {
    const overflows = () => box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth;
    for (let size = 0.94; size > 0.2 && overflows(); size *= 0.94) box.style.fontSize = `${size}em`;
  }
}

document.addEventListener('refreshed', fitText);
addEventListener('resize', fitText);
addEventListener('load', fitText);
fitText();
