/** By an action's name, the keys that the user has given it in place of its own. */
export type KeyChoices = Readonly<Record<string, readonly string[]>>;

/** As a configuration writes them: one key or a list, with null the same as left out. */
export function keyChoices(written: Readonly<Record<string, string | readonly string[] | null>>): KeyChoices {
  return Object.fromEntries(
    Object.entries(written).flatMap(([name, keys]) =>
      keys === null ? [] : [[name, [keys].flat().map((key) => key.normalize())]],
    ),
  );
}

const ARROWS: Readonly<Record<string, string>> = { left: "←", right: "→", up: "↑", down: "↓" };
const LABELS: Readonly<Record<string, string>> = { escape: "Esc", pageup: "PgUp", pagedown: "PgDn" };

/** `shift+left` is `Shift+←`, or in ASCII `Shift+Left`. */
export function keyLabel(key: string, ascii = false): string {
  if ([...key].length === 1) return key;
  return key.replace(
    /[a-z]+/g,
    (word) => (ascii ? undefined : ARROWS[word]) ?? LABELS[word] ?? word[0].toUpperCase() + word.slice(1),
  );
}

/** Which keys each action has. A key that the user has chosen is taken from the actions that had it. */
export class Keymap {
  private readonly keys = new Map<string, readonly string[]>();

  constructor(actions: readonly { readonly name: string; readonly keys: string }[], chosen: KeyChoices = {}) {
    const taken = new Set(["", ...Object.values(chosen).flat()]);
    for (const { name, keys } of actions) {
      this.keys.set(name, chosen[name] ?? keys.split(" ").filter((key) => !taken.has(key)));
    }
  }

  of(action: string): readonly string[] {
    return this.keys.get(action) ?? [];
  }

  /** For a sentence: its usual key, or else its name, which the help finds. */
  label(action: string): string {
    const [key] = this.of(action);
    return key === undefined ? `"${action}" in the help` : keyLabel(key);
  }
}
