const MIB = 1024 * 1024;

/** What is unpacked is bounded by `ARCHIVE_LIMITS`, for each plugin together with its packages. */
export const FETCH_LIMITS = {
  downloadBytes: 256 * MIB,
  /** One answer of a registry, once inflated. */
  answerBytes: 64 * MIB,
  /** All the files of one install. */
  totalBytes: 1024 * MIB,
  stallMs: 20_000,
  totalMs: 15 * 60_000,
  /** The pause before each further try. */
  retryMs: [200, 600],
  redirects: 10,
  packages: 2000,
  plugins: 50,
  requestsAtOnce: 8,
};

export const inMib = (bytes: number): string => `${Number((bytes / MIB).toFixed(2))} MiB`;
