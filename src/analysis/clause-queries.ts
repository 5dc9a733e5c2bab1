// The queries about clauses, which have findings and no verdicts: `data-sharing` asks one for each function that has a
// construct, and `data-mapping` one for each entry point that leads to a device.
import { checkMapping } from '../clauses/mapping/index.js';
import { checkSharing } from '../clauses/sharing/index.js';
import type { Outcome, Setting } from '../clauses/setting.js';
import { emptyResults } from '../model/merge.js';
import type { Results } from '../model/results.js';
import { Attempts, failureOf } from './attempt.js';
import type { Inputs } from './inputs.js';
import type { ProgramIndex, Query } from './program-index.js';

export function answerClauses(index: ProgramIndex, { host, rule }: Query, inputs: Inputs): Results {
  const began = performance.now(),
    { view } = inputs,
    { rules, onlyFiles } = index.options,
    attempts = new Attempts(index, view, () => {});
  const setting: Setting = {
    ...view,
    threadLocalsIn: (user) => inputs.threadLocalsIn(user),
    modelOf: (root, whole, steps) => attempts.wholeModel(root, whole, steps),
  };
  view.noteRead(host);
  let outcome: Outcome = { findings: [], checked: 0, notChecked: 1 };
  try {
    outcome = (rule === 'data-mapping' ? checkMapping : checkSharing)(setting, host);
  } catch (error) {
    failureOf(error);
  }
  const what = rule === 'data-sharing' ? 'private copies' : 'mapped blocks';
  return {
    ...emptyResults(),
    findings: outcome.findings.filter(
      (one) => rules.includes(one.rule) && (onlyFiles?.includes(one.region.file) ?? true),
    ),
    statistics: {
      [`${rule} ms`]: performance.now() - began,
      [`${what} checked`]: outcome.checked,
      [`${what} not checked`]: outcome.notChecked,
    },
  };
}
