// Small programs for the tests of the driver and the command, and ways to look at a report.

/** Races on `sum` in line 5. */
export const RACY = `int main(void) {
  int sum = 0;
#pragma omp parallel for
  for (int i = 0; i < 100; i++)
    sum += i;
  return sum;
}
`;
export const CLEAN = RACY.replace('parallel for', 'parallel for reduction(+ : sum)');

/** Races unless the macro SHARING is a reduction clause. */
export const CONFIGURABLE = RACY.replace('parallel for', 'parallel for SHARING');

/** Has a race only as one program: `bump`, in another unit, writes a global. */
export const SPLIT = {
  'main.c': 'void bump(void);\nint main(void) {\n#pragma omp parallel\n  bump();\n}\n',
  'bump.c': 'int counter;\nvoid bump(void) {\n  counter++;\n}\n',
};

export const races = ({ findings }) => findings
  .map(({ variable, locations: [{ file, line }] }) => `${variable} ${file}:${line}`);

export const verdicts = ({ regions }) => regions.map(({ verdict }) => verdict);

/** A figure from the output of --stats. */
export const statistic = ({ stderr }, name) => Number(new RegExp(`^${name} +(\\d+)$`, 'm').exec(stderr)?.[1] ?? 0);
