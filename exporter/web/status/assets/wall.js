// Sets each of the wall's boxes in smaller type until its text fits, so that none is cut, whatever the names and fonts.
'use strict';

function fitText() {
  for (const box of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll('.fit'))) {
    box.style.removeProperty('font-size');
    const overflows = () => box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth;
    for (let size = 0.94; size > 0.2 && overflows(); size *= 0.94) box.style.fontSize = `${size}em`;
  }
}

document.addEventListener('refreshed', fitText);
addEventListener('resize', fitText);
addEventListener('load', fitText);
fitText();
