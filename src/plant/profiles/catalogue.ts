import type { Files } from '../../../hal/files.ts';
import { type Draft, draftDocument, resolveBeside } from '../../config/document.ts';
import { ConfigError } from '../../config/problem.ts';
import { readText } from '../../config/text.ts';
import { BUILT_IN, isProfilePath, PROFILE_NAMES } from './built-in.ts';
import { checkProfile } from './rules.ts';
import { type Profile, profileSchema } from './schema.ts';

/** By the text of `profile:`, as the site file has it. */
export type Profiles = ReadonlyMap<string, Profile>;

const parsed = new Map<string, Profile>();

/** Throws a ConfigError with all that is wrong. */
export function parseProfile(text: string, file: string): Profile {
  const { findings, finish } = draftDocument(text, profileSchema, file);
  checkProfile(finish(), (keys, expected) => findings.refuse(keys, expected));
  return finish();
}

/** Parsed at its first use, so that a start pays only for the site's own devices. Throws a ConfigError. */
export function builtInProfile(typedName: string): Profile {
  const name = typedName.toLowerCase();
  const text = BUILT_IN.get(name);
  if (text === undefined) {
    const expected = `a built-in profile (${PROFILE_NAMES.join(', ')}) or the path of a profile file`;
    throw new ConfigError([{ file: typedName, found: 'no such profile', expected }]);
  }
  const profile = parsed.get(name) ?? parseProfile(text, `profiles/${name}.yaml`);
  parsed.set(name, profile);
  return profile;
}

/** All of them by name, in the order in which to try them on an unknown device. */
export function builtInProfiles(): Profiles {
  return new Map([...BUILT_IN.keys()].map((name) => [name, builtInProfile(name)]));
}

/** By a built-in name or the path of a profile file. Rejects with a ConfigError. */
export async function loadProfile(nameOrPath: string, files: Files): Promise<Profile> {
  return isProfilePath(nameOrPath)
    ? parseProfile(await readText(nameOrPath, files), nameOrPath)
    : builtInProfile(nameOrPath);
}

/** Each profile that a site file names. Problems go to its findings. Paths start from the site file. */
export async function loadProfiles(
  { fields, findings }: Pick<Draft<unknown>, 'fields' | 'findings'>,
  files: Files,
): Promise<Profiles> {
  const profiles = new Map<string, Profile>();
  const faultyFiles = new Set<string>();
  for (const { keys, text } of fields.filter(({ keys }) => keys.at(-1) === 'profile')) {
    const source = isProfilePath(text) ? resolveBeside(findings.file, text) : text;
    if (faultyFiles.has(source)) continue;
    try {
      const profile = profiles.get(text) ?? (await loadProfile(source, files));
      profiles.set(text, profile);
      const use = keys[0] === 'assets' ? 'asset' : keys[0] === 'sensors' ? 'sensor' : 'meter';
      if (profile.kind !== 'both' && profile.kind !== use) {
        findings.refuse(keys, `a profile of kind ${use}`, `a profile of kind ${profile.kind}`);
      }
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      faultyFiles.add(source);
      for (const problem of error.problems) {
        if (problem.line === undefined) findings.refuse(keys, 'a profile file', problem.found);
        else findings.problems.push(problem);
      }
    }
  }
  return profiles;
}
