import { defineConfig } from 'vitest/config';

// Limits on a test's time only end a hang. Speed is measured by the benchmarks.
const patience = { testTimeout: 120_000, hookTimeout: 120_000 };
const setupFiles = ['test/support/seed.ts', 'test/support/near.ts'];
// These need only Node too, but would take `npm test` past five minutes.
const long = [
  'test/cli/settle.test.ts',
  'test/runtime/supervisor/{commit,supervisor}.test.ts',
  'test/scenarios/{commission,elia-outage,restart}.test.ts',
  'test/soak/{planted,seeds}.test.ts',
];

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/interop/**', 'test/field/**', 'test/arm/**', ...long],
          setupFiles,
          ...patience,
        },
      },
      { test: { name: 'long', include: long, setupFiles, ...patience } },
      // The built bundle against other people's programs, from Debian.
      { test: { name: 'interop', include: ['test/interop/**/*.test.ts'], setupFiles, ...patience } },
      // Our code against other people's files, in the folder that KOPPEL_REFERENCE_DATA names.
      { test: { name: 'field', include: ['test/field/**/*.test.ts'], setupFiles, ...patience } },
      // The flashed product on an emulated ARM controller. Each step builds on the one before, so a failure ends the run.
      {
        test: {
          name: 'arm',
          include: ['test/arm/**/*.test.ts'],
          setupFiles,
          testTimeout: 600_000,
          hookTimeout: 900_000,
        },
      },
    ],
  },
});
