import { VirtualClock } from '../../../../hal/virtual/clock.ts';
import { VirtualMachine } from '../../../../hal/virtual/machine.ts';
import { VirtualNetwork } from '../../../../hal/virtual/network.ts';
import { VirtualSystem } from '../../../../hal/virtual/system.ts';
import type { Appliance, SiteFile } from '../../../../src/service/appliance.ts';
import { configureCommands } from '../../../../src/service/console/configure/commands.ts';
import { loadBoard } from '../../../../src/site/boards.ts';
import { parseSiteText } from '../../../../src/site/load-site.ts';
import { catalogueOf } from '../../../../src/site/catalogue.ts';
import { siteSchema } from '../../../../src/site/site-schema.ts';
import { ScriptedTerminal } from '../../../support/scripted-terminal.ts';

/** An installer at a virtual RevPi. `texts` are its site files, the present one last. */
export async function openSession(...texts: string[]) {
  const clock = new VirtualClock({ wallMs: Date.now() });
  const machine = new VirtualMachine(clock, new VirtualNetwork(clock), '192.168.1.10');
  const hal = machine.boot();
  const board = await loadBoard('revpi-connect', hal.files);
  const system = new VirtualSystem();
  const path = '/etc/koppel/site.yaml';
  const trial: { failure?: string; disturbances?: string[] } = {};
  const logged: unknown[] = [];
  const siteFile: SiteFile = {
    path,
    text: () => Promise.resolve(texts.at(-1)),
    previous: () => Promise.resolve(texts.at(-2)),
    check: async (text) => (await parseSiteText(text, { path, files: hal.files })).settings,
    disturbances: () => Promise.resolve(trial.disturbances ?? []),
    commit(text) {
      if (trial.failure) return Promise.resolve({ kind: 'rolled-back', cause: trial.failure });
      texts.push(text);
      return Promise.resolve({ kind: 'kept' });
    },
  };
  const log = { info: (...line: unknown[]) => logged.push(line) };
  const appliance = { log, system, siteFile, hal: () => hal, board: () => board } as unknown as Appliance;
  const commands = configureCommands(appliance, siteSchema, catalogueOf(appliance.hal().files));
  const terminal = new ScriptedTerminal();
  return {
    texts,
    trial,
    logged,
    machine,
    system,
    terminal,
    settings: () => siteFile.check(texts.at(-1) ?? ''),
    type: (line: string, ...answers: ScriptedTerminal['answers']) => terminal.answer(...answers).run(commands, line),
    complete: (name: string, ...words: string[]) => commands.find((each) => each.name === name)?.complete?.(words),
  };
}
