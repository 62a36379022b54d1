// Control characters start escape sequences, and the direction marks reorder what is around them.
const NOT_PRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Text from a file or a venue, made safe for one line of a terminal. */
export function plainText(text: string): string {
  return text.replace(NOT_PRINTABLE, (character) => (/\s/.test(character) ? " " : ""));
}

/** The same for a message of several lines. */
export function plainLines(text: string): string {
  return text.split("\n").map(plainText).join("\n");
}
