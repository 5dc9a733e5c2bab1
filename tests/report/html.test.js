import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { suggestFixes } from '../../build/fix/index.js';
import { buildReport, renderReport } from '../../build/report/index.js';
import { which } from '../support/ompcheck.js';
import { RICH_FILES, richResults } from './sample.js';

/** Runs in a page that frames the report, since the report's own policy lets no other script run in it. */
function useReport(page) {
  const form = page.querySelector('form');
  const texts = (selector) => [...page.querySelectorAll(selector)].filter((node) => node.offsetHeight > 0)
    .map((node) => node.textContent);
  const filtered = (name, value) => {
    form.reset();
    form.elements[name].value = value;
    form.dispatchEvent(new Event('input'));
    return texts('article h3');
  };
  return {
    title: page.title,
    active: page.querySelectorAll('script, img, link, [src]').length,
    marks: texts('mark'),
    stack: texts('.stack li'),
    unproved: texts('#unproved .badge'),
    graph: [...page.querySelectorAll('svg text')].map((node) => node.textContent),
    body: page.body.textContent,
    possible: filtered('certainty', 'possible'),
    deadlocks: filtered('rule', 'barrier-deadlock'),
    searched: filtered('words', 'Iteration J=2'),
  };
}

t.test('the HTML report in a browser', async (t) => {
  const folder = t.testdir(RICH_FILES);
  const report = suggestFixes(buildReport(richResults(folder), { folder }), folder);
  writeFileSync(join(folder, 'report.html'), await renderReport(report, 'html', { folder }));
  writeFileSync(join(folder, 'user.html'), `<iframe src="report.html"></iframe><output></output><script>
    onload = () => { document.querySelector('output').value =
      encodeURIComponent(JSON.stringify((${useReport})(frames[0].document))); };</script>`);
  const dom = execFileSync(which('chromium', 'chromium-browser'), [
    '--headless', '--no-sandbox', '--disable-gpu', '--allow-file-access-from-files', '--disable-background-networking',
    '--disable-component-update', '--host-resolver-rules=MAP * ~NOTFOUND', `--user-data-dir=${join(folder, 'profile')}`,
    '--dump-dom', pathToFileURL(join(folder, 'user.html')).href,
  ], { encoding: 'utf8', stdio: 'pipe', timeout: 120_000 });
  const seen = JSON.parse(decodeURIComponent(/<output>(.*?)<\/output>/.exec(dom)[1]));

  t.equal(seen.title, 'ompcheck report');
  t.equal(seen.active, 1, 'its own script is the only active element');
  t.match(seen.body, '<script>document.title="owned"</script><img src=x>&lt;');
  t.match(seen.body, '#pragma omp parallel private(t)');
  t.strictSame(seen.marks.slice(-4, -2), ['b[i][j] =', 'b[i][j - 1]']);
  t.strictSame(seen.stack, ['called from sweep at stencil.c:13:5']);
  t.strictSame(seen.unproved, ['possible-race', 'race', 'unknown']);
  t.ok(seen.graph.includes('phases [1, ∞)'));
  t.strictSame(seen.possible, ["data race on 't'"]);
  t.strictSame(seen.deadlocks, ['not all threads reach this barrier']);
  t.strictSame(seen.searched, ["data race on 'b'"]);
});
