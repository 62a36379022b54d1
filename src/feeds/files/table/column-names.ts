/** The usual names of each thing that a column may hold, the surest first. They are matched by `keyOf`. */
const NAMES = {
  time: [
    /^(time(period)?(open|start)|(open|start|begin)(time|timestamp|date|ts)|(period|bar|candle|window)start|start)(ms|s|utc)?$/,
    /^(timestamp|ts|unix|unixtime|unixtimestamp|epoch|epochtime|tsevent|mts)(ms|s|us|ns|utc|seconds)?$/,
    /^(datetime|dateandtime|timestamp|time|date|gmttime|localtime|utc|t|dt)(ms|s|us|ns|utc|gmt|seconds)?$/,
    /^(trade|transact|transaction|exec|execution|created?|exchange|event|origin|calc)(time|timestamp|at|date)(ms)?$/,
    /^funding(rate)?(time|timestamp)$/,
    /^(day|dtyyyymmdd|datum|fecha|data|zeit|zeitstempel|tarih|дата|время|日期|时间|日付|날짜|localtimestamp|index)$/,
  ],
  clock: [/^(time|timeutc|clock|hour|zeit|uhrzeit|hora|heure|ora|время|时间)$/],
  arrival: [/^(local(timestamp|ts)|tsrecv|(recv|received?|receipt|arrival)(time|timestamp|at|ts))$/],
  end: [/^(time(period)?(close|end)|(close|end)(time|timestamp|date|ts))(ms|s|utc)?$/],
  open: [
    /^(open|o|eroffnung|eroffn|apertura|ouverture|ouv|abertura|откр|открытие|开盘|开盘价|始値|시가)$/,
    /^opening$/,
  ],
  high: [
    /^(high|h|hoch|maximo|maxima|massimo|plushaut|haut|макс|максимум|最高|最高价|高|高値|고가)$/,
    /^(highest|max)$/,
  ],
  low: [/^(low|l|tief|minimo|minima|plusbas|bas|мин|минимум|最低|最低价|低|安値|저가)$/, /^(lowest|min)$/],
  close: [
    /^(close|c|schluss|schlusskurs|cierre|cloture|fechamento|chiusura|закрытие|收盘|收盘价|終値|종가)$/,
    /^(closing|last|price|zuletzt|ultimo|dernier|цена)$/,
    /^(adjclose|adjustedclose)$/,
  ],
  volume: [
    /^(volume|vol|v|volumen|объем|成交量|交易量|出来高|거래량)$/,
    /^(basevolume|baseassetvolume|basevol|volumebase|volumefrom|volumetraded|realvolume|totalvolume)$/,
    /^vol(ume)?(?!.*(usd|eur|gbp|jpy|try|currency|ccy|quote|ma$|at|buy|sell|delta|change|weighted|to$))[a-z0-9]{2,8}$/,
    /^(vol(ume)?(usd[tc]?|eur|gbp|jpy|currency)|qty|quantity|size|amount)$/,
  ],
  tickVolume: [/^(tickvol|tickvolume)$/],
  buyVolume: [/^(buyvolume|takerbuy(base)?(asset)?vol(ume)?|takerbuybase)$/],
  sellVolume: [/^sellvolume$/],
  closed: [/^(closed|isclosed|confirm|complete)$/],
  price: [
    /^(price|px|p|tradeprice|preis|precio|prix|цена|价格|成交价)$/,
    /^(rate|last|lastprice|execprice|price[a-z]{3,4})$/,
  ],
  size: [
    /^(size|sz|qty|quantity|q|tradesize|baseqty|basequantity|baseamount|basevolume|menge|cantidad|数量)$/,
    /^(amount|volume|vol|v|lastsize|lastqty|executed|filled|execqty|(size|amount|qty|quantity|volume)(?!usd|eur)[a-z]{3,4})$/,
  ],
  side: [
    /^(side|takerside|aggressor|aggressorside|tradeside|buysell|liquidationside|方向)$/,
    /^(direction|type|tradetype|action|bs|s)$/,
  ],
  buyerIsMaker: [/^(isbuyermaker|buyermaker|buyerismaker|isbuyerthemaker|m|issell|sell)$/],
  isBuy: [/^(isbuy|isbuyer|buy|isbid|sideisbid)$/],
  id: [/^(tradeid|aggtradeid|trdmatchid|execid|matchid|tid)$/, /^(id|a)$/],
  orderId: [/^(orderid|oid|ordernumber)$/],
  action: [/^(action|updatetype|eventtype|event|messagetype|msgtype|type)$/],
  level: [/^(level|depth|(first|last)?updateid)$/],
  interval: [/^(interval|timeframe|resolution|tf|i)$/],
  markPrice: [/^(markprice|markpx|mark)$/],
  indexPrice: [/^(indexprice|idxpx|oraclepx)$/, /^index$/],
  fundingRate: [/^((last)?fundingrate|funding)$/],
  fundingHours: [/^funding(interval)?hours$/],
  nextFunding: [/^nextfunding(time|timestamp)?$/, /^fundingtimestamp$/],
  openInterest: [/^((sum)?openinterest|openinterestamount|oi)$/],
  bid: [/^(best)?bid(price|px)?$/],
  ask: [/^(best)?(ask|offer)(price|px)?$/],
  isSnapshot: [/^(issnapshot|snapshot)$/],
  simulated: [/^simulated$/],
  bids: [/^(bids|bidpricebidsize)$/],
  asks: [/^(asks|askpriceasksize)$/],
  symbol: [
    /^(instrument|symbol|ticker|pair|instid|instrumentname|productid|market|tradingpair)$/,
    /^instrumentid$/,
    /^(coin|s)$/,
  ],
} as const satisfies Record<string, readonly RegExp[]>;

export type Role = keyof typeof NAMES;

const LONGEST_NAME = 80;

const keyOf = (name: string): string =>
  name
    .normalize("NFKD")
    .replace(/(?<=[a-z])\p{M}+/giu, "")
    .normalize("NFC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

/** A name as written; then without a unit, a second language, a list number, a ticker or the word "price". */
function keysOf(written: string): string[] {
  const name = written.slice(0, LONGEST_NAME);
  const bare = name
    .replace(/[([].*[)\]]\s*$/, "")
    .replace(/\/.*/, "")
    .replace(/^\d+[a-z]?\. /, "");
  return [keyOf(name), keyOf(bare), keyOf(bare).replace(/^price|price$/, ""), keyOf(bare.replace(/.*[.:](?=\w)/, ""))];
}

/** Finds a header's columns by what they hold. */
export class ColumnNames {
  private readonly keys: string[][];

  constructor(private readonly header: readonly string[]) {
    this.keys = header.map(keysOf);
  }

  unknown(): string[] {
    const known = (Object.keys(NAMES) as Role[]).flatMap((role) => this.candidates(role));
    return this.header.filter((_, column) => !known.includes(column));
  }

  has(role: Role, leastSure?: number): boolean {
    return this.candidates(role, leastSure).length > 0;
  }

  /** The likeliest first. With `leastSure` 0, only those of the role's surest names. */
  candidates(role: Role, leastSure = Number.POSITIVE_INFINITY): number[] {
    const found = new Set<number>();
    for (const pattern of NAMES[role].slice(0, leastSure + 1)) {
      for (const form of [0, 1, 2, 3]) {
        for (const [column, keys] of this.keys.entries()) if (pattern.test(keys[form])) found.add(column);
      }
    }
    return [...found];
  }
}

/** For each side, the price column and the size column of each level. */
export type Ladder = Readonly<Record<"bids" | "asks", readonly (readonly [number, number])[]>>;

const LEVEL_NAME = /^(?:best)?(bid|ask)s?(\d*)(?:price|px|(amount|size|sz|qty|quantity|volume))?(\d*)$/;

/** Finds a book that has a pair of columns for each level: `bids[0].price`, `ask_sz_01` or `best_bid_qty`. */
export function ladderColumns(header: readonly string[]): Ladder | null {
  const found = header.flatMap((name, column) => {
    const [, side, before, size, after] = LEVEL_NAME.exec(name.toLowerCase().replace(/[^a-z\d]/g, "")) ?? [];
    return side ? { side, level: `${side}${before}${after}`, isPrice: size === undefined, column } : [];
  });
  const sizes = new Map(found.filter(({ isPrice }) => !isPrice).map(({ level, column }) => [level, column]));
  const pairsOf = (wanted: string): [number, number][] =>
    found.flatMap(({ side, level, isPrice, column }) => {
      const size = sizes.get(level);
      return side === wanted && isPrice && size !== undefined ? [[column, size]] : [];
    });
  const ladder = { bids: pairsOf("bid"), asks: pairsOf("ask") };
  return ladder.bids.length > 0 && ladder.asks.length > 0 ? ladder : null;
}
