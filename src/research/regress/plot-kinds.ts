export const PLOT_KINDS = ["fit", "diagnostics", "influence", "leverage", "partial", "ccpr"] as const;
export type PlotKind = (typeof PLOT_KINDS)[number];

export const RESIDUAL_KINDS = ["raw", "z-scored", "internal", "external"] as const;
export type ResidualKind = (typeof RESIDUAL_KINDS)[number];
