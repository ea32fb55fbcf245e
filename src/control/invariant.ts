/** States what must hold. A breach is a fault of this program, and no command comes from that cycle. */
export function invariant(holds: boolean, what: string): asserts holds {
  if (!holds) throw new Error(`a control invariant failed: ${what}`);
}
