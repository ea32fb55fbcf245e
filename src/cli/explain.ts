import { quote, refusal } from '../config/problem.ts';
import { estimateOfEnergy } from '../service/curtailment.ts';
import { eurosOf } from '../service/history/explanation-text.ts';
import { readMoment } from '../service/history/moment.ts';
import { explain } from '../service/history/read.ts';
import { openHistory } from './stored-state.ts';

export interface ExplainFlags {
  readonly state: string;
  readonly price?: number;
  readonly json?: boolean;
}

export async function explainCommand(time: string, { state, price, json }: ExplainFlags): Promise<void> {
  const wallMs = readMoment('time', time, Date.now());
  const answer = await explain(await openHistory(state), wallMs, price);
  if (answer.kind === 'not-running' && wallMs > Date.now()) {
    throw refusal('time', quote(time), 'a time that has passed');
  }
  const spells = (answer.kind === 'running' ? answer.spells : undefined)?.map((spell) => ({
    ...spell,
    ...estimateOfEnergy(spell.parts),
    euros: price === undefined ? undefined : eurosOf(spell.kwh, price),
  }));
  // Causes can quote what a peer sent, which must not steer the terminal.
  const lines = answer.lines.map((line) => line.replace(/\p{Cc}/gu, ' '));
  console.log(json ? JSON.stringify({ format: 1, ...answer, spells }, undefined, 2) : lines.join('\n'));
}
