import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { suggestFixes } from '../../build/fix/index.js';
import { buildReport, renderReport } from '../../build/report/index.js';
import { openBrowser } from '../support/browser.js';
import { folderWith } from '../support/ompcheck.js';
import { GRAPH, race, region, results, RICH_FILES, richResults } from './sample.js';

const page = await openBrowser();
t.teardown(() => page.close());
t.beforeEach(() => page.resize(1280, 800));

/** Opens the report on what `resultsIn` gives for a folder with these files. */
async function open(files, resultsIn) {
  const folder = folderWith(files);
  const report = suggestFixes(buildReport(resultsIn(folder), { folder }), folder);
  const url = pathToFileURL(join(folder, 'report.html'));
  writeFileSync(url, await renderReport(report, 'html', { folder }));
  await page.open(url.href);
  return report;
}

const texts = (selector) => page.evaluate((selector) => [...globalThis.document.querySelectorAll(selector)]
  .filter((node) => node.checkVisibility()).map((node) => node.textContent), selector);
const titles = () => texts('article h3');
const address = () => page.evaluate(() => globalThis.location.href);
const choose = (name, value) => page.evaluate((name, value) => {
  const field = globalThis.document.forms[0].elements[name];
  field.value = value;
  field.dispatchEvent(new Event('input', { bubbles: true }));
}, name, value);
/** All that a user sees of the filters and their effect. */
const view = async () => ({
  fields: await page.evaluate(() => Object.fromEntries(new FormData(globalThis.document.forms[0]))),
  titles: await titles(), open: await texts('article.open h3'), tiles: await texts('.tile'),
});
const boxesOf = (selector) => page.evaluate((selector) => [...globalThis.document.querySelectorAll(selector)]
  .map((node) => node.getBoundingClientRect().toJSON()), selector);

const LOOP = '#pragma omp parallel for\nfor (int i = 0; i < n; i++) {\n  total += count[i];\n  n = i;\n}\n';
const PROJECT = { 'a.c': LOOP.repeat(2), 'b.c': LOOP.repeat(2) };

function projectResults(folder) {
  const [a, b] = Object.keys(PROJECT).map((name) => join(folder, name));
  const possible = (variable) => ({ certainty: 'possible', message: `possible data race on '${variable}'` });
  return results([
    race(a, 1, 'total', [[3, 9]]), race(a, 1, 'n', [[4, 5]]), race(b, 1, 'count', [[3, 12]], possible('count')),
    race(b, 1, 'total', [[3, 9]], possible('total')),
    race(b, 6, 'barrier', [[8, 3]], { rule: 'barrier-deadlock', message: 'a deadlock', likelihood: 1 }),
  ], [region(a, 1, 'race'), region(a, 6, 'race-free'), region(b, 1, 'possible-race'), region(b, 6, 'race-free')]);
}

t.test("a report with everything in it, and users' text that tries to be markup", async (t) => {
  await open(RICH_FILES, richResults);
  const seen = await page.evaluate(() => {
    const { title, body } = globalThis.document;
    return { title, active: body.querySelectorAll('script, img, link, [src]').length, body: body.textContent };
  });
  t.equal(seen.title, 'ompcheck report');
  t.equal(seen.active, 1, 'its own script is the only active element');
  t.match(seen.body, '<script>document.title="owned"</script><img src=x>&lt;');
  t.match(seen.body, '#pragma omp parallel private(t)');
  t.strictSame((await texts('mark')).slice(-4, -2), ['b[i][j] =', 'b[i][j - 1]']);
  t.strictSame(await texts('.stack li'), ['called from sweep at stencil.c:13:5']);
  t.strictSame(await texts('#unproved .badge'), ['possible-race', 'race', 'unknown']);
  t.match(await texts('.no-graph'), [/^No task graph: no call that the analysis followed/]);
  await page.click('summary');
  t.ok((await texts('svg text')).includes('phases [1, ∞)'));
  t.match(await texts('.legend li'), [/may run at once/]);
});

t.test('filters act together, counts and tables follow, and one control clears them', async (t) => {
  await open(PROJECT, projectResults);
  const whole = await view();
  t.strictSame(whole.tiles, ['1race', '1possible-race', '1deadlock', '1race-free', '0unknown']);
  t.strictSame(await texts('#proved code'), ['a.c:6:1'], 'the region with a deadlock is not among the proved');

  await choose('variable', 'total');
  t.strictSame(await titles(), ["data race on 'total'", "possible data race on 'total'"]);
  await choose('file', 'b.c');
  t.strictSame(await titles(), ["possible data race on 'total'"]);
  t.strictSame(await texts('.tile'), ['0race', '1possible-race', '0deadlock', '0race-free', '0unknown']);
  t.strictSame(await texts('#unproved code, #proved code'), ['b.c:1:1']);
  t.strictSame(await texts('#causes td'), ['possible data-race', '1', '1']);
  t.strictSame(await texts('output'), ['1 of 5 shown']);
  await choose('certainty', 'definite');
  t.strictSame(await titles(), []);

  await page.click('form button');
  t.strictSame(await view(), whole);
  await choose('rule', 'barrier-deadlock');
  t.strictSame(await titles(), ['a deadlock']);
  await page.click('form button');
  await choose('file', 'a.c');
  t.strictSame(await texts('#proved code'), ['a.c:6:1'], "a file's proved regions stay");
});

t.test('the search finds the findings on a name, and not those that quote it', async (t) => {
  await open(PROJECT, projectResults);
  const searches = {
    count: ["possible data race on 'count'"], n: ["data race on 'n'"], 'TOT a.c': ["data race on 'total'"], '(': [],
  };
  for (const [words, found] of Object.entries(searches)) {
    await page.click('[name=words]');
    await page.type(words);
    t.strictSame(await titles(), found, words);
    await page.back();
    t.equal((await titles()).length, 5, 'one step back undoes the whole search');
  }
});

t.test('a link, a reload and Back show the same thing', async (t) => {
  const { findings } = await open(PROJECT, projectResults);
  const [start, first] = [await address(), await view()];
  await choose('file', 'b.c');
  await choose('certainty', 'possible');
  const filtered = await view();
  await page.click('article:last-of-type .link');
  const [link, opened] = [await address(), await view()];
  t.strictSame(opened, { ...filtered, open: filtered.titles.slice(-1) });

  await page.reload();
  t.strictSame(await view(), opened, 'after a reload');
  await page.back();
  t.strictSame(await view(), filtered, 'one step back');
  await page.back();
  await page.back();
  t.strictSame(await view(), first, 'back at the start');
  await page.open(link);
  t.strictSame(await view(), opened, 'in a new tab');

  const { fingerprint } = findings.find(({ variable }) => variable === 'n');
  await page.open(`${start}#file=b.c&certainty=possible&finding=${fingerprint}`);
  t.strictSame(await titles(), ["data race on 'n'", ...filtered.titles], 'a finding that the filters would hide');
  await page.open(`${start}#${fingerprint}`);
  t.strictSame((await view()).open, ["data race on 'n'"], 'a bare fingerprint');
});

t.test('a narrow window', async (t) => {
  const source = `#pragma omp parallel\n${' '.repeat(40)}if (${'ready && '.repeat(20)}late) total += 1;\n`;
  const nodes = Array.from({ length: 8 }, () => GRAPH.nodes[1]);
  const edges = nodes.slice(1).map((_, at) => [0, at + 1]);
  const graph = { ...GRAPH, nodes, edges, races: [{ variable: 'total', line: 2, nodes: [1, 7] }] };
  await page.resize(360, 800);
  await open({ 'a.c': source }, (folder) => {
    const file = join(folder, 'a.c');
    const column = source.split('\n')[1].indexOf('+=') + 1;
    const regions = [region(file, 1, 'race', { graph, reason: 'x'.repeat(200) })];
    return results([race(file, 1, 'total', [[2, column]])], regions);
  });
  await page.click('summary');
  const inside = await boxesOf('mark, #unproved td, article, .picture');
  t.ok(inside.length === 7 && inside.every(({ left, right }) => left >= 0 && right <= 360), 'all is in view');
  t.ok((await boxesOf('svg text')).every(({ height }) => height >= 10), 'the graph keeps its size');
  t.equal((await boxesOf('svg .racing')).length, 2, 'both sides of the race are marked');
});

t.test('a report of 1,000 findings', async (t) => {
  const names = Array.from({ length: 10 }, (_, at) => `part${at}.c`);
  const { findings } = await open(Object.fromEntries(names.map((name) => [name, LOOP.repeat(100)])), (folder) => {
    const places = names.flatMap((name) => Array.from({ length: 100 }, (_, at) => [join(folder, name), 5 * at + 1]));
    return results(
      places.map(([file, line], at) => race(file, line, `v${at % 50}`, [[line + 2, 9]])),
      places.map(([file, line]) => region(file, line, 'race')),
    );
  });
  t.strictSame(await texts('output'), ['1000 of 1000 shown']);
  const start = await address();
  await choose('variable', 'v7');
  await choose('file', 'part3.c');
  t.strictSame(await texts('#unproved code'), ['part3.c:36:1', 'part3.c:286:1']);
  await page.open(`${start}#finding=${findings[900].fingerprint}`);
  const [{ top }] = await boxesOf('article.open');
  t.strictSame(await texts('article.open .link'), ['Finding 901']);
  t.ok(top >= 0 && top < 100, 'the link scrolls to it');
});

t.test('the script has thrown nothing', async (t) => t.strictSame(page.errors, []));
