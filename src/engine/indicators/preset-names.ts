const FORMS: readonly { pattern: RegExp; spell: (numbers: number[]) => string }[] = [
  { pattern: /^sma_(\d+)$/, spell: ([period]) => `sma:${period}` },
  { pattern: /^ema_(\d+)$/, spell: ([period]) => `ema:${period}` },
  { pattern: /^rsi_(\d+)$/, spell: ([period]) => `rsi:${period}` },
  { pattern: /^atr_(\d+)$/, spell: ([period]) => `atr:${period}` },
  { pattern: /^volume_(\d+)$/, spell: ([period]) => `volume:${period}` },
  { pattern: /^stoch_(\d+)$/, spell: ([period]) => `stochastic:${period}` },
  { pattern: /^macd_(\d+)_(\d+)_(\d+)$/, spell: (periods) => `macd:${periods.join(":")}` },
  { pattern: /^bb_(\d+)_(\d+)$/, spell: ([period, tenths]) => `bollinger_bands:${period}:${tenths / 10}` },
];

/** What a name of a preset's form stands for (`bb_20_15` is `bollinger_bands:20:1.5`), or null. */
export function spellOutPreset(name: string): string | null {
  for (const { pattern, spell } of FORMS) {
    const match = pattern.exec(name);
    if (match) return spell(match.slice(1).map(Number));
  }
  return null;
}

/** The names that a mistyped one may have meant: each form, filled with the numbers that it holds. */
export function presetsLike(typed: string): string[] {
  const numbers = typed.match(/\d+/g) ?? [];
  return ["sma", "ema", "rsi", "atr", "volume", "stoch", "macd", "bb"]
    .map((prefix) => [prefix, ...numbers].join("_"))
    .filter((name) => spellOutPreset(name) !== null);
}
