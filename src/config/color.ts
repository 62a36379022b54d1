export const COLOR_PATTERN = /^#([0-9a-fA-F]{3}|[0-9a-fA-F]{6})$/;

/** A colour of `COLOR_PATTERN` as `#rrggbb`. */
export function fullColor(color: string | null | undefined): string | null {
  if (color === null || color === undefined) return null;
  return (color.length === 4 ? color.replace(/\w/g, "$&$&") : color).toLowerCase();
}

/** What a colour that is written another way (`3b9cff`, `rgb(59, 156, 255)`) must mean, or null. */
export function intendedColor(text: string): string | null {
  const bare = `#${text.trim().replace(/^(#|0x)/, "")}`;
  if (COLOR_PATTERN.test(bare)) return fullColor(bare);
  const channels = /^rgb\(\s*(\d+)[\s,]+(\d+)[\s,]+(\d+)\s*\)$/i.exec(text.trim())?.slice(1).map(Number);
  if (!channels || channels.some((channel) => channel > 255)) return null;
  return `#${channels.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}

/** The largest difference in one channel of two `#rrggbb` colours, from 0 to 255. */
export function colorDistance(one: string, other: string): number {
  const channel = (color: string, at: number): number => Number.parseInt(color.slice(at, at + 2), 16);
  return Math.max(...[1, 3, 5].map((at) => Math.abs(channel(one, at) - channel(other, at))));
}
