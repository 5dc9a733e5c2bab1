// The script of the HTML report. What the page shows follows from the address alone, as in
// `#file=a.c&certainty=possible&finding=3f2a9c01b7de`, so a link, a reload and Back all show the same thing.
// It holds nothing from the user's code.

export const SCRIPT = String.raw`
const form = document.querySelector('form');
const all = (selector) => [...document.querySelectorAll(selector)];
const filters = [...form.elements].filter((field) => field.name);
const findings = all('[data-finding]').map((node) => ({ node, ...JSON.parse(node.dataset.finding) }));
const cards = findings.filter(({ node }) => node.matches('article'));
const regions = all('[data-region]').map((node) => ({ node, ...JSON.parse(node.dataset.region) }));

/** A bare fingerprint is the link that works without this script. */
function readAddress() {
  const hash = location.hash.slice(1);
  return new URLSearchParams(hash === '' || hash.includes('=') ? hash : { finding: hash });
}

/** A word that stands whole in some finding is only looked for whole, so that "n" does not find "count". */
function searchFor(words) {
  const patterns = words.split(/\s+/).filter(Boolean).map((word) => {
    const text = word.replace(/[^\w\u0080-\uffff]/g, '\\$&');
    const whole = new RegExp('(?<!\\w)' + text + '(?!\\w)', 'i');
    return findings.some((finding) => whole.test(finding.words)) ? whole : new RegExp(text, 'i');
  });
  return (finding) => patterns.every((pattern) => pattern.test(finding.words));
}

function count(rows, shown) {
  for (const row of all('[data-cause]')) {
    const alike = shown.filter((finding) => finding.cause === row.dataset.cause);
    row.hidden = alike.length === 0;
    row.cells[1].textContent = alike.length;
    row.cells[2].textContent = new Set(alike.flatMap((finding) => finding.regions)).size;
  }
  for (const tile of all('.tile')) {
    tile.firstChild.textContent = rows.filter(({ state }) => tile.classList.contains(state)).length;
  }
  for (const section of all('section:has(tbody):not(#errors)')) {
    section.hidden = !section.querySelector('tbody tr:not([hidden])');
  }
}

function show() {
  const address = readAddress();
  const wanted = (name) => address.get(name) ?? '';
  for (const field of filters) if (field.value !== wanted(field.name)) field.value = wanted(field.name);
  const used = filters.filter(({ name }) => wanted(name) !== '').map(({ name }) => name);
  const isFound = searchFor(wanted('words'));
  const passes = (finding) =>
    used.every((name) => (name === 'words' ? isFound(finding) : [finding[name]].flat().includes(wanted(name))));
  const open = document.getElementById(wanted('finding'))?.closest('article');
  const passing = findings.filter(passes);
  const kept = new Set(passing.map(({ node }) => node));
  for (const { node } of findings) {
    node.hidden = !kept.has(node) && node !== open;
    node.classList.toggle('open', node === open);
  }
  const reached = new Set(passing.flatMap((finding) => finding.regions));
  for (const { node, key, file } of regions) {
    node.hidden = !reached.has(key) && !used.every((name) => name === 'file' && file === wanted(name));
  }
  const shown = cards.filter(({ node }) => kept.has(node));
  count(regions.filter(({ node }) => !node.hidden), shown);
  const extra = open && !kept.has(open) ? ', and the one that the address names' : '';
  form.querySelector('output').value = shown.length + ' of ' + cards.length + ' shown' + extra;
  form.querySelector('button').disabled = used.length === 0;
  return open;
}

let typing = false;
function go(address, isTyped) {
  const url = location.href.split('#')[0] + (String(address) ? '#' + address : '');
  // The letters of one search are one step of the history.
  if (url !== location.href) history[typing && isTyped ? 'replaceState' : 'pushState'](null, '', url);
  typing = isTyped;
  show()?.scrollIntoView();
}

form.addEventListener('input', ({ target }) => {
  const chosen = filters.filter(({ value }) => value !== '').map(({ name, value }) => [name, value]);
  go(new URLSearchParams(chosen), target.name === 'words');
});
form.addEventListener('submit', (event) => event.preventDefault());
form.querySelector('button').addEventListener('click', () => go('', false));
document.addEventListener('click', (event) => {
  const link = event.target.closest('a[href^="#"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const address = readAddress();
  const [name, value] = link.hash.includes('=') ? [...new URLSearchParams(link.hash.slice(1))][0]
    : ['finding', link.hash.slice(1)];
  address.delete('finding');
  address.set(name, value);
  go(address, false);
});
function arrive() {
  typing = false;
  show()?.scrollIntoView();
}
addEventListener('popstate', arrive);
// The browser restores the form and the scroll position of a reload after the script has run.
addEventListener('pageshow', () => setTimeout(arrive));
form.hidden = false;
arrive();
`;
