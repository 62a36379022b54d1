import { distance } from "fastest-levenshtein";

/** The known names most like a mistyped one, best first. Names that are nothing like it are left out. */
export function nearestNames(typed: string, known: Iterable<string>, count = 3): string[] {
  const wanted = typed.toLowerCase();
  // Two swapped letters cost two edits, so a tie goes to the name of the same length.
  const lengthGap = (name: string): number => Math.abs(name.length - wanted.length);
  return [...known]
    .map((name) => ({ name, lower: name.toLowerCase(), edits: distance(wanted, name.toLowerCase()) }))
    .filter(({ lower, edits }) => edits <= Math.max(2, wanted.length / 2) || lower.includes(wanted))
    .sort((a, b) => a.edits - b.edits || lengthGap(a.lower) - lengthGap(b.lower))
    .slice(0, count)
    .map(({ name }) => name);
}

/** A sentence to follow "Unknown …": the nearest name, or else all of them. */
export function suggestName(typed: string, known: Iterable<string>): string {
  const names = [...known];
  const [nearest] = nearestNames(typed, names, 1);
  return nearest === undefined ? `Choose from: ${names.join(", ")}.` : `Did you mean "${nearest}"?`;
}
