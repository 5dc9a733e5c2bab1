// The rules `data-sharing` and `data-mapping` through every compiler. A file in programs/ has one fault, with marks on
// the lines that take part, or is its clean twin. A file in kinds/ has many functions, and a comment on the first line
// of each finding that quotes its message. The labels are model-labelled.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { markedLines } from '../support/labelled.js';
import { root } from '../support/ompcheck.js';
import { checkClauses, versionsFor } from './harness.js';

const RULE_OF = { scope: 'data-sharing', map: 'data-mapping', race: 'data-race' };

/** The first version of the compiler that translates the program's directives, and names their copies. */
const NEEDS = { descriptors: 22, 'loop-misses-update-from': 22, 'scalar-result-lost-clean': 22 };

function each(folder, check) {
  for (const name of readdirSync(join(root, 'tests/clauses', folder))) {
    const file = join(root, 'tests/clauses', folder, name),
      oldest = Object.entries(NEEDS).find(([start]) => name.startsWith(start))?.[1] ?? 0;
    t.test(name, async (t) => {
      for (const version of versionsFor(file).filter((one) => one >= oldest))
        check(t, file, (await checkClauses(file, version)).findings, version);
    });
  }
}

each('programs', (t, file, findings, version) => {
  const [, kind] = /-(\w+)\.\w+$/.exec(file),
    marked = markedLines(file, kind.toUpperCase());
  const seen = findings.map(({ rule, certainty, locations }) => [rule, certainty, marked.includes(locations[0].line)]);
  t.same(
    [...new Set(seen.map(String))],
    kind === 'clean' ? [] : [`${RULE_OF[kind]},definite,true`],
    `version ${version}`,
  );
});

each('kinds', (t, file, findings, version) => {
  const expected = readFileSync(file, 'utf8')
    .split('\n')
    .flatMap(
      (text, at) =>
        /(?:\/\/|!) FINDS (.*)/
          .exec(text)
          ?.slice(1)
          .map((words) => ({ line: at + 1, words })) ?? [],
    );
  // Flang 19 gives the statements in some constructs the line of the directive.
  const hasLines = version > 19 || !file.endsWith('.f90'),
    spell = ({ line, words }) => (hasLines ? `${line}: ${words}` : words);
  const said = findings.map(({ locations: [{ line }], message, certainty }) => {
    const whole = `${certainty} ${message}`;
    return spell(
      expected.find((one) => (one.line === line || !hasLines) && whole.includes(one.words)) ?? { line, words: whole },
    );
  });
  t.same([...new Set(said)].sort(), expected.map(spell).sort(), `version ${version}`);
});
