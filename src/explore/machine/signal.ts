// Why a function returns before its end.

export const Signal = { none: 0, pause: 1, exception: 2 } as const;
