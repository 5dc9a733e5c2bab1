import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv';
import t from 'tap';
import { suggestFixes } from '../../build/fix/index.js';
import { buildReport, renderReport } from '../../build/report/index.js';
import { race, results, RICH_FILES, richResults } from './sample.js';

const require = createRequire(import.meta.url);
const ajv = new Ajv({ schemaId: 'auto', allErrors: true, format: 'full' });
ajv.addMetaSchema(require('ajv/lib/refs/json-schema-draft-04.json'));
const validate = ajv.compile(require('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'));

async function runOf(t, given, folder, options) {
  const report = suggestFixes(buildReport(given, { folder, ...options }), folder);
  const log = JSON.parse(await renderReport(report, 'sarif', { folder, version: '1.2.3' }));
  t.ok(validate(log), 'it meets the schema', { errors: validate.errors });
  return log.runs[0];
}

t.test('a report with everything in it', async (t) => {
  const folder = t.testdir(RICH_FILES);
  const run = await runOf(t, richResults(folder), folder);
  const [deadlock, definite, possible] = run.results;
  t.strictSame(run.results.map(({ level }) => level), ['error', 'error', 'warning']);
  t.equal(run.tool.driver.rules[deadlock.ruleIndex].id, 'barrier-deadlock');
  t.strictSame(deadlock.codeFlows[0].threadFlows.map(({ id }) => id), ['thread 0', 'thread 1']);
  t.equal(definite.relatedLocations[0].physicalLocation.region.startColumn, 17);
  t.match(definite.partialFingerprints['ompcheck/v1'], /^[0-9a-f]{12}$/);

  const { artifactLocation, region } = possible.locations[0].physicalLocation;
  const uri = new URL(artifactLocation.uri, run.originalUriBaseIds[artifactLocation.uriBaseId].uri);
  t.equal(fileURLToPath(uri), `${folder}/a b#%é.c`);
  t.strictSame(region, { startLine: 2, startColumn: 10, endColumn: 13 }, 'columns count characters');
  t.strictSame(possible.fixes[0].artifactChanges[0].replacements, [
    { deletedRegion: { startLine: 1, startColumn: 21, endColumn: 21 }, insertedContent: { text: ' private(t)' } },
  ]);
  t.match(run.invocations[0], {
    executionSuccessful: false, toolExecutionNotifications: [{ level: 'error' }, { level: 'warning' }],
  });
});

t.test('no findings, suppressed ones, and ones without debug info', async (t) => {
  t.strictSame((await runOf(t, results([]), '/x')).results, []);
  const given = results([race('/y/a.ll', 0, 'f[i](x)', [[0, 0]])]);
  const [result] = (await runOf(t, given, '/x', { isExcluded: () => true })).results;
  t.strictSame(result.suppressions, [{ kind: 'external' }]);
  t.equal(result.message.text, "data race on 'f\\[i\\](x)'", 'code does not turn into a link');
});
