// An Excel workbook: a zip of XML, with a file for each sheet. Formulas are never run; their saved results are read.
import { StringDecoder } from "node:string_decoder";
import { SaxesParser } from "saxes";
import { DAY } from "../../../core/timeframe.ts";
import { LONGEST_RECORD, MOST_COLUMNS, RECORD_TOO_LONG } from "../../limits.ts";
import { type Member, readFailure } from "../content.ts";
import { type FileContext, type FileReader, fileError } from "../file-reader.ts";
import { cleanName } from "../instrument-name.ts";
import { ParsedRow, type Table } from "../table/table.ts";
import { readersAmong, TableFile } from "../table/table-file.ts";

const DEEPEST = 64;
const MOST_SHEETS = 256;
/** What is kept for one shared text or style, beside its characters. */
const BYTES_AN_ITEM = 16;
const LAST_DAY = 2_958_465;

type Attributes = Readonly<Record<string, string | undefined>>;

interface XmlListener {
  open?(tag: string, attributes: Attributes, parent: string): void;
  /** `text` is what stood directly before the end tag. */
  close?(tag: string, text: string, parent: string): void;
}

/** Yields the bytes read so far, after each stretch. Tags come without their prefixes. */
async function* readXml(member: Member | undefined, path: string, listener: XmlListener): AsyncGenerator<number> {
  const [parser, decoder] = [new SaxesParser({ position: false, xmlns: false }), new StringDecoder()];
  const tags: string[] = [];
  let [text, read, readAtTag] = ["", 0, 0];
  parser.on("opentag", ({ name, attributes }) => {
    const tag = name.slice(name.indexOf(":") + 1);
    listener.open?.(tag, attributes, tags[tags.length - 1]);
    if (tags.push(tag) > DEEPEST) throw fileError(path, `is XML nested deeper than the limit of ${DEEPEST}`);
    text = "";
    readAtTag = read;
  });
  parser.on("text", (more) => {
    text += more;
  });
  parser.on("closetag", () => {
    const tag = tags.pop() ?? "";
    listener.close?.(tag, text, tags[tags.length - 1]);
  });
  try {
    for await (const chunk of member?.chunks() ?? []) {
      read += chunk.length;
      if (read - readAtTag > LONGEST_RECORD) throw fileError(path, RECORD_TOO_LONG);
      parser.write(decoder.write(chunk));
      yield read;
    }
    if (member) parser.close();
  } catch (error) {
    throw readFailure(path, error);
  }
}

type DateStyle = "day" | "moment" | null;

function dateStyleOf(id: number, code = ""): DateStyle {
  const letters = code.replace(/"[^"]*"|\\.|\[[^\]]*\]/g, "");
  if ((id >= 18 && id <= 22) || (id >= 45 && id <= 47) || /[hs]/i.test(letters)) return "moment";
  return (id >= 14 && id <= 17) || /[dy]/i.test(letters) ? "day" : null;
}

/** What all the sheets refer to. */
class Workbook {
  readonly sheets: { readonly name: string; readonly member: Member }[] = [];
  private readonly texts: string[] = [];
  private readonly styles: DateStyle[] = [];
  private firstDay = Date.UTC(1899, 11, 30);
  private held = 0;

  constructor(
    private readonly members: readonly Member[],
    private readonly path: string,
  ) {}

  async load(): Promise<void> {
    const [targets, codes] = [new Map<string, string>(), new Map<string, string>()];
    await this.read("_rels/workbook.xml.rels", {
      open: (_, { Id = "", Target = "" }) => targets.set(this.keep(Id), this.keep(Target)),
    });
    await this.read("workbook.xml", {
      open: (tag, { name = "", date1904 = "", "r:id": id = "" }) => {
        if (/^(1|true)$/.test(date1904)) this.firstDay = Date.UTC(1904, 0);
        const member = tag === "sheet" && this.member(targets.get(id)?.replace(/^\/xl\//, "") ?? "");
        if (member && this.sheets.push({ name, member }) > MOST_SHEETS) {
          throw fileError(this.path, `has more than the limit of ${MOST_SHEETS} sheets`);
        }
      },
    });
    await this.read("styles.xml", {
      open: (tag, { numFmtId: id = "", formatCode = "" }, parent) => {
        if (parent === "numFmts") codes.set(this.keep(id), this.keep(formatCode));
        if (tag === "xf" && parent === "cellXfs") this.styles.push(dateStyleOf(Number(this.keep(id)), codes.get(id)));
      },
    });
    let runs = "";
    await this.read("sharedStrings.xml", {
      close: (tag, text, parent) => {
        if (tag === "t" && parent !== "rPh") runs += this.keep(text);
        if (tag !== "si") return;
        this.texts.push(runs + this.keep(""));
        runs = "";
      },
    });
  }

  cellValue({ t: type = "n", s: style = "0" }: Attributes, text: string): unknown {
    if (type === "s") return this.texts[Number(text)];
    if (type === "b") return text === "1";
    if (type !== "n" || text === "") return text;
    const [value, dateStyle] = [Number(text), this.styles[Number(style)]];
    // A long id keeps its digits.
    if (!dateStyle || !(value >= 0 && value < LAST_DAY)) return /^\d{16,}$/.test(text) ? text : value;
    const moment = new Date(this.firstDay + Math.round(value * DAY)).toISOString();
    if (value < 1) return moment.slice(11, 23);
    return moment.slice(0, dateStyle === "day" && Number.isInteger(value) ? 10 : 23);
  }

  private member(name: string): Member | undefined {
    return this.members.find((member) => member.name === `xl/${name}`);
  }

  private async read(name: string, listener: XmlListener): Promise<void> {
    for await (const _ of readXml(this.member(name), this.path, listener));
  }

  private keep(text: string): string {
    this.held += text.length + BYTES_AN_ITEM;
    if (this.held <= 2 * LONGEST_RECORD) return text;
    throw fileError(this.path, `has more text than the limit of ${(2 * LONGEST_RECORD) / 2 ** 20} MB. Save it as CSV`);
  }
}

/** From 0, for `A7`. */
const columnOf = (reference: string): number =>
  [...reference.slice(0, 4).replace(/\d+$/, "")].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1;

function sheetTable(workbook: Workbook, name: string, member: Member, path: string): Table {
  let bytesRead = 0;
  return {
    name,
    unit: `${name} row`,
    get progress() {
      return bytesRead / member.size;
    },
    async *read(visit) {
      let [line, column, width, length, value] = [0, 0, 0, 0, ""];
      let cells: unknown[] = [];
      let cell: Attributes = {};
      const sheet = readXml(member, path, {
        open(tag, attributes) {
          if (tag === "row") [line, column, length, cells] = [Number(attributes.r ?? line + 1), -1, 0, []];
          if (tag === "c") [cell, column, value] = [attributes, attributes.r ? columnOf(attributes.r) : column + 1, ""];
        },
        close(tag, text, parent) {
          if (tag === "v" || (tag === "t" && parent !== "rPh")) {
            value += text;
            length += text.length;
            if (length > LONGEST_RECORD) throw fileError(path, RECORD_TOO_LONG);
          } else if (tag === "c" && value !== "") {
            if (column >= MOST_COLUMNS) throw fileError(path, `has more than the limit of ${MOST_COLUMNS} columns`);
            cells[column] = workbook.cellValue(cell, value);
          } else if (tag === "row" && cells.length > 0) {
            // Empty cells at a row's end are not written.
            width = Math.max(width, cells.length);
            cells.length = width;
            visit(new ParsedRow(line, cells));
          }
        },
      });
      for await (bytesRead of sheet) yield false;
    },
  };
}

export async function openXlsx(members: readonly Member[], file: FileContext): Promise<FileReader> {
  const workbook = new Workbook(members, file.path);
  await workbook.load();
  const tables = workbook.sheets.map(({ name, member }) => sheetTable(workbook, cleanName(name), member, file.path));
  const readers = await readersAmong(tables, file);
  if (readers.length === 0) throw fileError(file.path, "is a workbook with no rows of data");
  return new TableFile("xlsx", readers, file);
}
