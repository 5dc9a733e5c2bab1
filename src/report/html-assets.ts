// The style sheet and the script of the HTML report. Neither holds anything from the user's code.

export const STYLE = `
:root { color-scheme: light dark; --text: #1c2128; --faint: #59636e; --page: #f5f6f8; --card: #fff; --rule: #d4d9df;
  --red: #c4202c; --amber: #946200; --green: #1a7f37; --hit: #fff3c9; --mark: #ffd24d; }
@media (prefers-color-scheme: dark) { :root { --text: #e4e9ef; --faint: #9aa4af; --page: #0f1318; --card: #181e26;
  --rule: #333c47; --red: #ff7b72; --amber: #e3b341; --green: #56d364; --hit: #37301a; --mark: #7a5c00; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; padding: 24px; max-width: 1240px; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 24px; }
h2 { margin: 32px 0 12px; font-size: 19px; }
h3 { margin: 0; font-size: 17px; }
p { margin: 8px 0; }
pre, code { font: 13px/1.5 ui-monospace, Menlo, Consolas, monospace; }
pre { margin: 0; overflow-x: auto; }
td pre { white-space: pre-wrap; }
article, table, .tile { background: var(--card); border: 1px solid var(--rule); border-radius: 6px; }
article { margin: 14px 0; padding: 14px 18px; border-left: 4px solid var(--tone); }
.definite, .race { --tone: var(--red); }
.possible, .possible-race, .unknown { --tone: var(--amber); }
.race-free { --tone: var(--green); }
.bounded { --tone: var(--faint); }
.badge { color: var(--tone); font-weight: 600; white-space: nowrap; }
.faint { color: var(--faint); }
.tiles, form { display: flex; flex-wrap: wrap; gap: 12px; margin: 14px 0; align-items: baseline; }
.tile { padding: 8px 18px; min-width: 130px; }
.tile b { display: block; font-size: 26px; color: var(--tone); }
input, select { font: inherit; padding: 3px 6px; }
.sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); gap: 14px; }
figure { margin: 8px 0; min-width: 0; }
figure pre { border: 1px solid var(--rule); border-radius: 4px; padding: 4px 0; }
.line { display: block; min-width: max-content; padding-right: 8px; }
.line::before { content: attr(data-line); display: inline-block; width: 4em; margin-right: 1em; text-align: right;
  color: var(--faint); }
.hit { background: var(--hit); }
mark { background: var(--mark); color: inherit; font-weight: 600; }
ol, ul { margin: 4px 0; padding-left: 24px; }
summary { cursor: pointer; color: var(--faint); }
.graph { display: flex; flex-wrap: wrap; gap: 24px; margin-top: 8px; overflow-x: auto; align-items: start; }
table { width: 100%; border-spacing: 0; }
th, td { padding: 6px 12px; text-align: left; vertical-align: top; }
td { border-top: 1px solid var(--rule); }
td:first-child { min-width: 14em; }
`;

export const SCRIPT = `
const form = document.querySelector('form');
function filter() {
  const { certainty, rule, words } = Object.fromEntries(new FormData(form));
  const cards = [...document.querySelectorAll('article')];
  for (const card of cards) {
    card.hidden = !((!certainty || card.classList.contains(certainty)) && (!rule || card.dataset.rule === rule)
      && card.textContent.toLowerCase().includes(words.trim().toLowerCase()));
  }
  form.querySelector('output').value = cards.filter((card) => !card.hidden).length + ' of ' + cards.length + ' shown';
}
if (form) {
  form.addEventListener('input', filter);
  form.addEventListener('submit', (event) => event.preventDefault());
  filter();
}
`;
