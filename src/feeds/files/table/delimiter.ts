export const DELIMITER_NAMES: Readonly<Record<string, string>> = {
  "\t": "tabs",
  ";": "semicolons",
  "|": "bars",
  ",": "commas",
  " ": "spaces",
};

const LINES_LOOKED_AT = 200;

/**
 * The first delimiter that splits most lines into three cells or more. Commas come late because they may be decimal
 * marks, and titles and notes are outvoted by the rows.
 */
export function delimiterOf(head: string): string {
  const declared = /^"?sep=([\t;|,])/i.exec(head);
  if (declared) return declared[1];
  const lines = head
    .split(/[\r\n]+/, LINES_LOOKED_AT)
    .map((line) => line.replace(/"[^"]*"/g, "q"))
    .filter((line) => /[^\s;|,]/.test(line));
  const votes = (delimiter: string): number => lines.filter((line) => line.split(delimiter, 3).length === 3).length;
  const marks = ["\t", ";", "|", ","];
  const most = Math.max(...marks.map(votes));
  if (most < votes(" ") / 4) return " ";
  return marks.find((mark) => votes(mark) > most / 2) ?? ",";
}
