// The style sheet of the HTML report.

export const STYLE = `
:root { color-scheme: light dark; --text: #1c2128; --faint: #59636e; --page: #f5f6f8; --card: #fff; --rule: #d4d9df;
  --red: #c4202c; --amber: #946200; --green: #1a7f37; --link: #0b5cad; --hit: #fff3c9; --mark: #ffd24d; }
@media (prefers-color-scheme: dark) { :root { --text: #e4e9ef; --faint: #9aa4af; --page: #0f1318; --card: #181e26;
  --rule: #333c47; --red: #ff7b72; --amber: #e3b341; --green: #56d364; --link: #79b8ff; --hit: #37301a;
  --mark: #7a5c00; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; padding: 24px; max-width: 1240px; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 24px; }
h2 { margin: 32px 0 12px; font-size: 19px; }
h3 { margin: 0; font-size: 17px; }
p { margin: 8px 0; }
a { color: var(--link); }
pre, code { font: 13px/1.5 ui-monospace, Menlo, Consolas, monospace; }
pre { margin: 0; white-space: pre-wrap; tab-size: 4; }
article, table, .tile { background: var(--card); border: 1px solid var(--rule); border-radius: 6px; }
article { margin: 14px 0; padding: 14px 18px; border-left: 4px solid var(--tone); scroll-margin-top: 12px; }
article.open, article:target { outline: 2px solid var(--link); }
.definite, .race, .deadlock { --tone: var(--red); }
.possible, .possible-race, .possible-deadlock, .other-finding, .unknown { --tone: var(--amber); }
.race-free { --tone: var(--green); }
.bounded { --tone: var(--faint); }
.badge { color: var(--tone); font-weight: 600; white-space: nowrap; }
.faint { color: var(--faint); }
.tiles, form { display: flex; flex-wrap: wrap; gap: 12px; margin: 14px 0; align-items: end; }
.tile { padding: 8px 18px; min-width: 130px; }
.tile b { display: block; font-size: 26px; color: var(--tone); }
label { display: grid; max-width: 100%; color: var(--faint); font-size: 13px; }
input, select, button { font: 15px system-ui, sans-serif; height: 32px; padding: 3px 8px; }
input, select { min-width: 0; max-width: 13em; }
output { padding-bottom: 4px; }
.sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); gap: 0 14px; }
figure { margin: 8px 0; min-width: 0; }
figure pre { border: 1px solid var(--rule); border-radius: 4px; padding: 4px 0; }
.line { display: block; padding: 0 8px 0 4.5em; position: relative; min-height: 1.5em; }
.line::before { content: attr(data-line); position: absolute; left: 0; width: 3.5em; text-align: right;
  color: var(--faint); }
.hit { background: var(--hit); }
mark { background: var(--mark); color: inherit; font-weight: 600; }
ol, ul { margin: 4px 0; padding-left: 24px; }
summary { cursor: pointer; color: var(--faint); }
.graph { display: flex; flex-wrap: wrap; gap: 24px; margin-top: 8px; align-items: start; }
.picture { max-width: 100%; overflow-x: auto; }
.picture svg { display: block; max-width: none; }
table { width: 100%; border-spacing: 0; }
th, td { padding: 6px 12px; text-align: left; vertical-align: top; }
th { white-space: nowrap; }
td { border-top: 1px solid var(--rule); }
td:first-child { min-width: 14em; }
@media (max-width: 700px) {
  body { padding: 12px; }
  article { padding: 10px; }
  .tile { flex: 1; min-width: 8em; padding: 6px 10px; }
  .line { padding-left: 3.5em; }
  .line::before { width: 2.9em; }
  thead { display: none; }
  tr, td { display: block; }
  tr { padding: 6px 0; }
  tr + tr { border-top: 1px solid var(--rule); }
  td, td:first-child { border: 0; padding: 1px 10px; min-width: 0; }
  td + td::before { content: attr(data-heading) ": "; float: left; margin-right: 0.4em; color: var(--faint); }
}
`;
