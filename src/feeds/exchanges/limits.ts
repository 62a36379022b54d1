export const MAX_FRAME_BYTES = 32 * 2 ** 20;
export const MAX_REPLY_BYTES = 64 * 2 ** 20;
export const MAX_LEVELS = 200_000;
