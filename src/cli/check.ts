import { linuxFiles } from '../../hal/linux/files.ts';
import { credentialWarnings } from '../config/credential-warnings.ts';
import { draftDocument } from '../config/document.ts';
import { ConfigError } from '../config/problem.ts';
import { readText } from '../config/text.ts';
import { fallbackWarnings } from '../site/fallback-warnings.ts';
import { parseSiteText } from '../site/load-site.ts';
import { siteSchema } from '../site/site-schema.ts';

/** Prints the resolved settings and any warnings, or what is wrong with the file. Resolves with the exit code. */
export async function check(file: string): Promise<number> {
  try {
    const text = await readText(file, linuxFiles);
    const site = await parseSiteText(text, { path: file, files: linuxFiles });
    process.stdout.write(`${JSON.stringify(site.settings, undefined, 2)}\n`);
    const draft = draftDocument(text, siteSchema, file);
    const ofAssets = fallbackWarnings(site).map(({ index, text: cause }) => {
      const { line } = draft.findings.placeOf(['assets', index, 'profile']);
      return `${file}, line ${line}: assets[${index}].profile: warning: ${cause}`;
    });
    const warnings = [...ofAssets, ...(await credentialWarnings(draft, linuxFiles, Date.now()))];
    for (const warning of warnings) process.stderr.write(`${warning}\n`);
    return 0;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    process.stderr.write(`${error.message}\n`);
    return 2;
  }
}
