import { type FileContext, fileError } from "../file-reader.ts";

export type DecimalMark = "point" | "comma";

const LONGEST_NUMBER = 400;
const DRESSING = /^=?["']|"$|^(?:US|[RC])?[$€£¥₿₹₩]\s*|\s*(?:[$€£¥₿₹₩]|\s?[A-Z]{3,5})$/g;
const SHAPES = {
  point: /^([-+]?)(\d*|[1-9]\d{0,2}(?:[,\s'’_]\d{2,3})*[,\s'’_]\d{3})(?:\.(\d*))?(?:e([-+]?\d+)|\s?([kmbt]))?$/i,
  comma: /^([-+]?)(\d*|[1-9]\d{0,2}(?:[.\s'’_]\d{3})+)(?:,(\d*))?(?:e([-+]?\d+)|\s?([kmbt]))?$/i,
};

/** What files write where there is no value. */
export const isBlank = (text: string): boolean => /^(|-+|—|nan|null|none|#?n\/?a|\\n)$/i.test(text);

/** A number as people write it: `1,234.5`, `1 234,5`, `$12` or `65.59K`. NaN for anything else. */
export function parseNumber(text: string, mark: DecimalMark): number {
  if (text.length > LONGEST_NUMBER) return Number.NaN;
  const match = SHAPES[mark].exec(text.normalize("NFKC").replace(DRESSING, "").replace("−", "-"));
  if (!match) return Number.NaN;
  const [, sign, whole, fraction = "", exponent = "0", multiple] = match;
  if (whole + fraction === "") return Number.NaN;
  const power = multiple ? 3 * (1 + "kmbt".indexOf(multiple.toLowerCase())) : exponent;
  return Number(`${sign}${whole.replace(/\D/g, "")}.${fraction}e${power}`);
}

/** For the time before the decimal mark is known. */
export const isNumber = (text: string): boolean =>
  !Number.isNaN(parseNumber(text, "point")) || !Number.isNaN(parseNumber(text, "comma"));

/** Finds a file's decimal mark from the numbers that can be read in only one way. */
export class DecimalClues {
  private readonly votes = { point: 0, comma: 0 };
  private doubtful: string | null = null;

  /** Where cells are divided by semicolons, a point is no likelier than a comma. */
  constructor(private readonly isPointUsual: boolean) {}

  get needsMore(): boolean {
    return this.votes.point === this.votes.comma;
  }

  add(text: string): void {
    const [point, comma] = [parseNumber(text, "point"), parseNumber(text, "comma")];
    if (Number.isNaN(point) !== Number.isNaN(comma)) this.votes[Number.isNaN(point) ? "comma" : "point"]++;
    else if (!Object.is(point, comma) && (text.includes(",") || !this.isPointUsual)) this.doubtful ??= text;
  }

  /** Throws where it matters and no number tells. */
  verdict(file: FileContext): DecimalMark {
    if (this.needsMore && this.doubtful !== null) {
      const fault = `has numbers like ${this.doubtful}, and none tells whether that mark is decimal or for thousands`;
      throw fileError(file.path, `${fault}. Add --decimal point or --decimal comma`);
    }
    return this.votes.comma > this.votes.point ? "comma" : "point";
  }
}
